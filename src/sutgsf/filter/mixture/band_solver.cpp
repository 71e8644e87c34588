#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/math/krylov.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// One direction more than can be kept shows the rule when its threshold lets too many through.
Index trial_directions(Index most_kept) { return (most_kept + 4) / 4 * 4; }

class BandSolver final : public Solver {
 public:
  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index width) override {
    const bool iterating = truncates_by_iteration(branches, width, sizes.directions);
    const Index summed = iterating ? trial_directions(sizes.directions) : width;
    room(sum_, summed, width);
    room(tile_, Stack::tile_rows, iterating ? summed : width);
    room(vectors_, width, trial_directions(sizes.directions));
    room.add(TreeSum::bytes_for(summed, width, sizes.states / 96));
    if (sizes.rank > 0) return;
    iterating ? krylov_.reserve(room, summed, width) : pairs_.reserve(room, width);
  }

  double truncate(Rows& rows, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) override {
    const Index directions = trial_directions(rule.max_rank);
    if (truncates_by_iteration(std::ssize(stack.branches), stack.cols(), rule.max_rank)) {
      iterate(rows, stack, scale, directions, rule.max_rank);
    } else {
      solve_exactly(rows, stack, scale, std::min(directions, stack.cols()));
    }
    return project(rows, stack, scale, values_, vectors_, rule, root, buffer_);
  }

 private:
  void solve_exactly(Rows& rows, const Stack& stack, ConstSpan scale, Index count) {
    sum_.resize(stack.cols(), stack.cols());
    rows.sum(sum_, [&](Range own, View gram) {
      stack.for_each_tile(own, buffer_, [&](Range tile, ConstView wide) {
        tile_.resize(tile.count, stack.cols());
        for (Index i = 0; i < tile.count; ++i) copy_scaled(tile_.row(i), 1 / scale[tile.first + i], wide.row(i));
        add_upper_gram(gram, tile_);
      });
    });
    if (rows.peers().is_leader()) {
      pairs_.compute(sum_);
      values_.assign(pairs_.values().begin(), pairs_.values().begin() + count);
      vectors_.assign(pairs_.vectors().columns(0, count));
    }
    rows.peers().share(0, values_, vectors_);
  }

  /// All branches came from one root, so each of its directions, summed over them, is nearly in the span already. A
  /// little noise brings in the others.
  void start(Branches branches, Index directions, Index width) {
    sum_.resize(directions, width);
    Random random(0, Stream::tie_break);
    const double noise = 0.1 / std::sqrt(static_cast<double>(width));
    for (Index k = 0; k < directions; ++k) {
      for (double& entry : sum_.row(k)) entry = noise * (2 * random.uniform() - 1);
      Index first = 0;
      for (const Branch* branch : branches) {
        if (k <= branch->root.cols()) sum_(k, first + k) += std::sqrt(branch->weight);
        first += branch->root.cols() + 1;
      }
    }
    krylov_.start(sum_);
  }

  // Z = W' D^-2 W V for the trial directions V, in one pass over the rows.
  void iterate(Rows& rows, const Stack& stack, ConstSpan scale, Index directions, Index most_kept) {
    if (rows.peers().is_leader()) start(stack.branches, directions, stack.cols());
    sum_.resize(directions, stack.cols());
    for (bool done = false;;) {
      if (rows.peers().is_leader()) krylov_.show(done, values_, vectors_);
      rows.peers().share(0, done, values_, vectors_);
      if (done) return;
      rows.sum(sum_, [&](Range own, View product) {
        stack.for_each_tile(own, buffer_, [&](Range tile, ConstView wide) {
          set_product(tile_, wide, vectors_);
          for (Index i = 0; i < tile.count; ++i)
            copy_scaled(tile_.row(i), 1 / square(scale[tile.first + i]), tile_.row(i));
          add_transposed_product(product, tile_, wide);
        });
      });
      if (rows.peers().is_leader()) done = krylov_.step(sum_, most_kept);
    }
  }

  Matrix sum_, buffer_, tile_, vectors_;
  Vector values_;
  Eigenpairs pairs_;
  BlockKrylov krylov_;
};

}  // namespace

// Two iterations and the projection cost as much as the exact Gram matrix of ten times their directions.
bool truncates_by_iteration(Index branches, Index width, Index most_kept) {
  return branches > 1 && width > 10 * trial_directions(most_kept);
}

double project(Rows& rows, const Stack& stack, ConstSpan scale, ConstSpan values, ConstView vectors, RankRule& rule,
               Matrix& root, Matrix& buffer) {
  const double trace =
      rows.sum([&](Index i) { return squared_norm(stack.read({i, 1}, buffer).row(0)) / square(scale[i]); });
  const Index directions = rule.choose(values, trace);
  const Index filled = std::min(directions, vectors.cols());
  root.resize(stack.rows(), directions);
  fill(root.columns(filled, directions - filled), 0);
  stack.for_each_tile({0, stack.rows()}, buffer, [&](Range tile, ConstView wide) {
    rows.multiply(root.block(tile.first, 0, tile.count, filled), wide, vectors.columns(0, filled));
  });
  const double kept = rows.sum([&](Index i) { return squared_norm(root.row(i)) / square(scale[i]); });
  return trace > 0 ? std::max(1 - kept / trace, 0.0) : 0;
}

std::unique_ptr<Solver> make_band_solver() { return std::make_unique<BandSolver>(); }

}  // namespace sutgsf
