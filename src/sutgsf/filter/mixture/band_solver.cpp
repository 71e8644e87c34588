#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/math/krylov.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// So many rows stay in the cache from one product to the next.
constexpr Index tile_rows = 32;

void for_each_tile(Range rows, const auto& visit) {
  for (Index first = rows.first; first < rows.end(); first += tile_rows) visit(Range{first, tile_rows}.within(rows));
}

double scaled_squares(Rows& rows, ConstView root, ConstSpan scale) {
  return rows.sum([&](Index i) { return squared_norm(root.row(i)) / square(scale[i]); });
}

/// One more than can be kept shows the rule when its threshold lets too many through.
Index trial_directions(Index most_kept) { return (most_kept + 4) / 4 * 4; }

class BandSolver final : public Solver {
 public:
  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index width) override {
    const bool iterating = truncates_by_iteration(branches, width, sizes.directions);
    const Index summed = iterating ? trial_directions(sizes.directions) : width;
    room(sum_, summed, width);
    room(tile_, tile_rows, iterating ? summed : width);
    room(vectors_, width, trial_directions(sizes.directions));
    room.add(TreeSum::bytes_for(summed, width, sizes.states / 96));
    if (sizes.rank > 0) return;
    iterating ? krylov_.reserve(room, summed, width) : pairs_.reserve(room, width);
  }

  double truncate(Rows& rows, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) override {
    const Index directions = trial_directions(rule.max_rank);
    if (truncates_by_iteration(std::ssize(stack.branches), stack.root.cols(), rule.max_rank)) {
      iterate(rows, stack, scale, directions, rule.max_rank);
    } else {
      solve_exactly(rows, stack.root, scale, std::min(directions, stack.root.cols()));
    }
    return project(rows, stack.root, scale, values_, vectors_, rule, root);
  }

 private:
  void solve_exactly(Rows& rows, ConstView wide, ConstSpan scale, Index count) {
    sum_.resize(wide.cols(), wide.cols());
    rows.sum(sum_, [&](Range own, View gram) {
      for_each_tile(own, [&](Range tile) {
        tile_.resize(tile.count, wide.cols());
        for (Index i = 0; i < tile.count; ++i)
          copy_scaled(tile_.row(i), 1 / scale[tile.first + i], wide.row(tile.first + i));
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
    const ConstView wide = stack.root;
    if (rows.peers().is_leader()) start(stack.branches, directions, wide.cols());
    sum_.resize(directions, wide.cols());
    for (bool done = false;;) {
      if (rows.peers().is_leader()) krylov_.show(done, values_, vectors_);
      rows.peers().share(0, done, values_, vectors_);
      if (done) return;
      rows.sum(sum_, [&](Range own, View product) {
        for_each_tile(own, [&](Range tile) {
          tile_.resize(tile.count, directions);
          multiply(tile_, wide.band(tile.first, tile.count), vectors_);
          for (Index i = 0; i < tile.count; ++i)
            copy_scaled(tile_.row(i), 1 / square(scale[tile.first + i]), tile_.row(i));
          add_transposed_product(product, tile_, wide.band(tile.first, tile.count));
        });
      });
      if (rows.peers().is_leader()) done = krylov_.step(sum_, most_kept);
    }
  }

  Matrix sum_, tile_, vectors_;
  Vector values_;
  Eigenpairs pairs_;
  BlockKrylov krylov_;
};

}  // namespace

// Two iterations and the projection cost as much as the exact Gram matrix of ten times their directions.
bool truncates_by_iteration(Index branches, Index width, Index most_kept) {
  return branches > 1 && width > 10 * trial_directions(most_kept);
}

double project(Rows& rows, ConstView wide, ConstSpan scale, ConstSpan values, ConstView vectors, RankRule& rule,
               Matrix& root) {
  const double trace = scaled_squares(rows, wide, scale);
  const Index directions = rule.choose(values, trace);
  const Index filled = std::min(directions, vectors.cols());
  root.resize(wide.rows(), directions);
  fill(root.columns(filled, directions - filled), 0);
  rows.multiply(root.columns(0, filled), wide, vectors.columns(0, filled));
  const double kept = scaled_squares(rows, root, scale);
  return trace > 0 ? std::max(1 - kept / trace, 0.0) : 0;
}

std::unique_ptr<Solver> make_band_solver() { return std::make_unique<BandSolver>(); }

}  // namespace sutgsf
