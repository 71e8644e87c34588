#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// What automatic inflation needs to know of an analysis, beside its branches.
struct InflationBasis {
  Index directions = 0;
  /// Whether the directions are fewer than the states.
  bool reduced = false;
  /// Whether the sigma points cannot show curvature.
  bool first_order = false;
  bool local = false;
  /// No inflation is wanted where the problem is linear and nothing is lost, or the root is too wide for the model.
  bool needless = true;
};

/// The factor 1 + delta on the root. It is fixed, or adaptive with one level for all states, or automatic with a level
/// for each. Both learned kinds give a state back no more variance than the update took from it.
class Inflation {
 public:
  /// With `at_split` delta widens the next cycle's start. Otherwise the update applies it, as in the paper.
  Inflation(const Options& options, bool at_split)
      : delta_(options.inflation),
        adaptive_(options.adaptive_inflation),
        automatic_(options.automatic_inflation),
        at_split_(at_split) {}

  void reserve(Reservation& room, Index states) {
    room.lists(adaptive_ ? states : 0, variance_reduction_);
    room.lists(automatic_ ? states : 0, levels_, increments_);
    room.lists(adaptive_ || automatic_ ? states : 0, factors_);
  }
  /// The factors on the root that the step starts from, times `more`.
  Widening widening(const Step& step, double more) const;
  /// Called after each cycle. Returns delta, or with automatic inflation its mean over the states.
  double follow(const Step& step, Branches branches, const InnovationStatistics& statistics,
                const InflationBasis& basis, Rows& rows);

  void transfer(Packet& packet, Rows& rows);

 private:
  double move_of_level(double score) const;
  void adapt(Branches branches, double score);
  void follow_increments(Branches branches, const InnovationStatistics& statistics, const InflationBasis& basis);

  double delta_;
  bool adaptive_, automatic_, at_split_;
  double analyses_ = 0;
  /// Whether the next forecast is to be inflated. So several analyses at one time bring the inflation once.
  bool due_ = false;
  /// Whether this window has had an analysis. A window brings the inflation once too, at its end.
  bool analysed_in_window_ = false;
  /// For adaptive inflation: the branches' figures, summed over the analyses that share one inflation.
  Vector variance_reduction_;
  double largest_reduction_ = 0;
  /// For automatic inflation: the logarithm of each state's learned factor on its variance, and a mean of its domain's
  /// last increments.
  Vector levels_, increments_;
  /// Each state's factor, in place of 1 + delta. It is empty where delta is fixed.
  Vector factors_;
};

/// The weighted mean of Branch::variance_reduction over the branches and all states.
double mean_variance_reduction(Branches branches, Rows& rows);

}  // namespace sutgsf
