#pragma once

#include "sutgsf/filter/mixture/automatic_inflation.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The paper's delta, fixed, learned, or by state.
class Inflation {
 public:
  /// Without `at_split`, the update applies delta itself.
  Inflation(const Options& options, bool at_split)
      : delta_(options.inflation), adaptive_(options.adaptive_inflation), at_split_(at_split) {
    if (options.automatic_inflation) automatic_.emplace();
  }

  void reserve(Reservation& room, Index states) {
    room.lists(adaptive_ ? states : 0, learned_);
    room.lists(adaptive_ || automatic_ ? states : 0, factors_);
    if (automatic_) automatic_->reserve(room, states);
  }

  /// On the root that the step starts from, times `more`.
  Widening widening(const Step& step, double more) const;
  /// After each cycle. Returns delta.
  double follow(const Step& step, Branches branches, const InnovationStatistics& statistics,
                const InflationBasis& basis, Rows& rows);

  void transfer(Packet& packet, Rows& rows);

 private:
  void learn(double score);
  void share_out(Branches branches, bool adds);

  double delta_;
  bool adaptive_;
  bool at_split_;
  std::optional<AutomaticInflation> automatic_;
  double analyses_ = 0;
  /// It waits for the next forecast, so that several observations at one time bring it once.
  bool due_ = false;
  /// A window brings it once too, at its end.
  bool earned_ = false;
  /// As in Branch, summed over those observations.
  Vector learned_;
  double most_learned_ = 0;
  /// By state, in place of 1 + delta. Empty for a fixed one.
  Vector factors_;
};

}  // namespace sutgsf
