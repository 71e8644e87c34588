#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// The unit in which each state counts when directions are ranked: its own recent standard deviation, so that
/// the user's units do not matter. The memory keeps a passing rise in one state's uncertainty visible.
class Units {
 public:
  Units(Index states, std::int64_t seed) : recent_(states), units_(states), tie_break_(states) {
    // States that are alike give equal eigenvalues, whose vectors would be left to rounding.
    Random random(seed, Stream::tie_break);
    for (double& factor : tie_break_) factor = 1 + 1e-3 * random.uniform();
  }

  ConstSpan follow(ConstSpan variance) {
    constexpr double rate = 0.02;
    constexpr double most_lag = 10;
    for (Index i = 0; i < std::ssize(variance); ++i) {
      const double now = std::sqrt(variance[i]);
      const double blended = recent_[i] > 0 ? recent_[i] + rate * (now - recent_[i]) : now;
      recent_[i] = std::clamp(blended, now / most_lag, now * most_lag);
      units_[i] = now > 0 ? tie_break_[i] * recent_[i] : 1;
    }
    return units_;
  }

  void transfer(Packet& packet) { packet(recent_); }

 private:
  Vector recent_, units_, tie_break_;
};

class SquareRootReducer final : public Reducer {
 public:
  explicit SquareRootReducer(const Context& context)
      : settings_(context.settings),
        rule_(settings_.rank_rule),
        units_(context.system.states, settings_.seed),
        spread_solver_(context.spread_solver) {}

  void merge(Branches branches, Vector& mean, Vector& variance) override {
    weighted_mean(branches, mean);
    solver_ = spread_solver_ != nullptr && branches[0]->owner.rank >= 0 ? spread_solver_ : root_solver_.get();
    solver_->stack(branches, mean, variance_);
    variance = variance_;
  }

  double truncate(Matrix& root) override {
    const Index states = std::ssize(variance_);
    const Index columns = solver_->columns();
    const bool needs_directions = settings_.components > 1 && !settings_.keeps_modes();
    if (!needs_directions && columns <= rule_.min_rank) {
      root.resize(states, rule_.min_rank);
      copy(root, solver_->whole());
      fill(root.columns(columns, root.cols() - columns), 0);
      return 0;
    }
    if (!needs_directions && rule_.min_rank == states) {
      root.resize(states, states);
      triangularize_(solver_->whole(), root);
      return 0;
    }
    const double lost = solver_->truncate(units_.follow(variance_), rule_, root);
    if (settings_.localization) restore_variances(root);
    return lost;
  }

  void set_root(Branch& branch, ConstView root) override { branch.root.assign(root); }

  void transfer(Packet& packet) override { packet(rule_.threshold, units_); }

 private:
  /// A few global directions cannot hold every region's variance, but a local analysis needs only each row's
  /// length and its angles to the rows nearby. So each state keeps its variance, and process noise is not lost.
  void restore_variances(Matrix& root) const {
    for (Index i = 0; i < root.rows(); ++i) {
      const double kept = squared_norm(root.row(i));
      if (kept > 0) copy_scaled(root.row(i), std::sqrt(variance_[i] / kept), root.row(i));
    }
  }

  const Settings& settings_;
  RankRule rule_;
  Units units_;
  std::unique_ptr<Solver> root_solver_ = make_root_solver();
  Solver* spread_solver_;
  /// The one of the two that holds the last merge.
  Solver* solver_ = nullptr;
  Vector variance_;
  Triangularizer triangularize_;
};

}  // namespace

std::unique_ptr<Reducer> make_square_root_reducer(const Context& context) {
  return std::make_unique<SquareRootReducer>(context);
}

}  // namespace sutgsf
