#include "sutgsf/parallel/scalapack_solver.hpp"

#include <boost/mpi/environment.hpp>
#include <cstdlib>
#include <numeric>

#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/parallel/distributed_eigenpairs.hpp"

namespace sutgsf {
namespace {

std::unique_ptr<MpiTeam> team_of_this_process() {
  if (!boost::mpi::environment::initialized()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // no daemon and no network for one process
    static const boost::mpi::environment session(boost::mpi::threading::funneled, false);
  }
  return std::make_unique<MpiTeam>(MPI_COMM_SELF);
}

/// The leader announces each step with an order. Then all ranks run the same function, each on its own band.
class ScalapackSolver final : public Solver {
 public:
  explicit ScalapackSolver(Team& team) : team_(dynamic_cast<MpiTeam*>(&team)) {}

  void connect() override {
    if (team_ == nullptr) {
      own_team_ = team_of_this_process();
      team_ = own_team_.get();
    }
    pairs_ = std::make_unique<DistributedEigenpairs>(*team_);
  }

  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns, bool truncates) override {
    const Index rows = (sizes.states + sizes.ranks - 1) / sizes.ranks;
    const Index width = stacked_columns(branches, columns);
    room(band_, rows, width);
    room(factors_, rows, 2);
    room.lists(rows, lengths_, scales_);
    // The packet grows row by row, and holds its old storage beside the new meanwhile.
    if (sizes.ranks > 1) room.add(2 * Packet::growth * Matrix::bytes_for(rows, columns));
    if (truncates) {
      room(projected_, rows, sizes.directions);
      room.add(DistributedEigenpairs::bytes_for(std::min(sizes.states, width), sizes.directions + 1, sizes.ranks));
    }
    if (!sizes.leader) return;
    room(all_factors_, sizes.states, 2);
    room.lists(sizes.states, totals_);
    if (!truncates) room(whole_, sizes.states, width);
  }

  bool gathers_roots() const override { return false; }

  void stack(Branches branches, ConstSpan mean, Vector& variance) override {
    blocks_.clear();
    for (const Branch* branch : branches) blocks_.push_back({branch->owner, branch->columns});
    announce({Step::stack, std::ssize(mean)});
    run_stack(branches, mean);
    variance.resize(states_);
    collect(as_column(variance), as_column(lengths_));
  }

  Index columns() const override { return band_.cols(); }

  ConstView whole() override {
    announce({Step::collect});
    whole_.resize(states_, band_.cols());
    collect(whole_, band_);
    return whole_;
  }

  double truncate(ConstSpan scale, RankRule& rule, Matrix& root) override {
    // One pair more than can be kept shows the rule when its threshold lets too many through.
    announce({Step::solve, std::min({rule.max_rank + 1, states_, band_.cols()})});
    const double trace = run_solve(scale);
    const Index directions = rule.choose(pairs_->values(), trace);
    const Index filled = std::min(directions, std::ssize(pairs_->values()));
    root.reset(states_, directions);
    announce({Step::project, filled});
    run_project(root.columns(0, filled));
    return share_beyond(pairs_->values(), trace, directions);
  }

  void swap_with_saved() override { announce({Step::swap}); }
  void release() override { announce({Step::release}); }

  void serve(Outcomes& outcomes) override {
    outcomes_ = &outcomes;
    for (announce({}); order_.step != Step::release; announce({})) {
      try {
        follow();
      } catch (const RunError&) {
        continue;  // the leader has the same error, and reports it once it has released us
      }
    }
  }

 private:
  enum class Step : std::uint8_t { release, swap, stack, collect, solve, project };
  struct Order {
    Step step = Step::release;
    Index count = 0;
  };
  struct Block {
    Owner owner;
    Index columns = 0;
  };

  const Channel& channel() const { return team_->channel(); }

  void announce(Order order) {
    order_ = order;
    team_->from_leader([] {}, order_, blocks_);
  }

  void follow() {
    switch (order_.step) {
      case Step::swap:
        std::swap(*outcomes_, saved_);
        break;
      case Step::stack:
        run_stack({}, {});
        collect({}, as_column(lengths_));
        break;
      case Step::collect:
        collect({}, band_);
        break;
      case Step::solve:
        run_solve({});
        break;
      default:
        run_project({});
    }
  }

  Range rows_of(int rank) const { return pairs_->rows_of(rank, states_); }

  /// The sender's `all` has a row for each state; every rank gets its band of them in `own`.
  void deal(int sender, ConstView all, View own) {
    if (sender != channel().rank()) {
      channel().receive(packet_, sender);
      packet_.block(own);
      return;
    }
    for (int rank = 0; rank < channel().size(); ++rank) {
      const ConstView theirs = all.band(rows_of(rank).first, rows_of(rank).count);
      if (rank == sender) {
        copy(own, theirs);
        continue;
      }
      packet_.start_writing();
      packet_.write_block(theirs);
      channel().send(packet_, rank);
    }
  }

  /// The reverse, onto the leader.
  void collect(View all, ConstView own) {
    if (!team_->is_leader()) {
      packet_.start_writing();
      packet_.write_block(own);
      channel().send(packet_, 0);
      return;
    }
    copy(all, own);
    for (int rank = 1; rank < channel().size(); ++rank) {
      channel().receive(packet_, rank);
      packet_.block(all.band(rows_of(rank).first, rows_of(rank).count));
    }
  }

  // The leader knows the weights and the means. Each branch's root goes straight from its owner to the bands.
  void run_stack(Branches branches, ConstSpan mean) {
    states_ = order_.count;
    const Index rows = rows_of(channel().rank()).count;
    const Index offsets = blocks_.size() > 1 ? 1 : 0;
    team_->on_all([&] {
      Index width = 0;
      for (const Block& block : blocks_) width += block.columns + offsets;
      band_.resize(rows, width);
      factors_.resize(rows, 2);
      all_factors_.resize(branches.empty() ? 0 : states_, 2);
      totals_.resize(all_factors_.rows());
      lengths_.resize(rows);
    });
    for (Index i = 0; i < std::ssize(totals_); ++i) totals_[i] = total_weight_at(branches, i);
    Index column = 0;
    for (std::size_t t = 0; t < blocks_.size(); ++t) {
      const auto& [owner, columns] = blocks_[t];
      for (Index i = 0; i < all_factors_.rows(); ++i) {
        all_factors_(i, 0) = std::sqrt(branches[t]->weight_at(i) / totals_[i]);
        all_factors_(i, 1) = branches[t]->mean[i] - mean[i];
      }
      deal(0, all_factors_, factors_);
      const Branch* branch = owner.rank != channel().rank() ? nullptr
                             : team_->is_leader()           ? branches[t]
                                                            : &(*outcomes_)[owner.component].branches[owner.place];
      deal(owner.rank, branch != nullptr ? branch->root.view() : ConstView(), band_.columns(column, columns));
      for (Index i = 0; i < rows; ++i) {
        const Span part = band_.row(i).subspan(column, columns + offsets);
        if (offsets > 0) part.back() = factors_(i, 1);
        copy_scaled(part, factors_(i, 0), part);
      }
      column += columns + offsets;
    }
    for (Index i = 0; i < rows; ++i) lengths_[i] = squared_norm(band_.row(i));
  }

  /// Returns the Gram matrix's trace on the leader.
  double run_solve(ConstSpan scale) {
    scales_.resize(band_.rows());
    deal(0, as_const_column(scale), as_column(scales_));
    for (Index i = 0; i < band_.rows(); ++i) {
      copy_scaled(band_.row(i), 1 / scales_[i], band_.row(i));
      lengths_[i] /= square(scales_[i]);
    }
    pairs_->compute(band_, states_, order_.count);
    collect(as_column(totals_), as_column(lengths_));
    return std::accumulate(totals_.begin(), totals_.end(), 0.0);
  }

  void run_project(View root) {
    const Index directions = order_.count;
    const Index first = rows_of(channel().rank()).first;
    team_->on_all([&] { projected_.resize(band_.rows(), directions); });
    if (states_ > band_.cols()) {
      multiply(projected_, band_, pairs_->vectors().columns(0, directions));
    } else {
      scale_eigenvectors(pairs_->vectors().band(first, band_.rows()), pairs_->values(), projected_);
    }
    for (Index i = 0; i < band_.rows(); ++i)
      copy_scaled(projected_.row(i), lengths_[i] > 0 ? scales_[i] : 0, projected_.row(i));
    collect(root, projected_);
  }

  std::unique_ptr<MpiTeam> own_team_;
  MpiTeam* team_;
  std::unique_ptr<DistributedEigenpairs> pairs_;
  Packet packet_;
  Order order_;
  std::vector<Block> blocks_;
  Outcomes* outcomes_ = nullptr;
  Outcomes saved_;
  Index states_ = 0;
  /// This rank's rows.
  Matrix band_, factors_, projected_;
  Vector lengths_, scales_;
  /// On the leader, for all rows.
  Matrix all_factors_, whole_;
  Vector totals_;
};

}  // namespace

std::unique_ptr<Solver> make_scalapack_solver(Team& team) { return std::make_unique<ScalapackSolver>(team); }

}  // namespace sutgsf
