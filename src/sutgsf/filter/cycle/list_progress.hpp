#pragma once

#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Deals a list out to the cycles that lead up to its time, and collects what they make of it. The leader's counts.
class ListProgress {
 public:
  /// The entries must rise in time. They must outlive it.
  explicit ListProgress(const ObservationList& list) : list_(list) {}

  const ObservationList& list() const { return list_; }
  /// Times so close to an interval's end count as that.
  static double rounding_in(const Interval& interval) { return interval.steps > 0 ? 1e-6 * interval.step_length() : 0; }

  /// The entries that fall in the interval, or all that are left.
  Range take(const Interval& interval, bool last);
  /// Whether any of those has a background check.
  bool screens() const;
  /// Their values, with NaN for those that fail it, given the estimate's prediction of them.
  Vector screen(const Estimate& predicted, const Network& network) const;
  void collect(const ObservationSet& observations, const Estimate& estimate);
  /// Gives the last cycle's estimate the results and diagnostics of all.
  void finish(Estimate& estimate);

 private:
  const ObservationList& list_;
  Range taken_;
  std::vector<ObservationResult> results_;
  Vector outlier_probability_;
  Diagnostics sums_;
};

/// Throws InputError where the filter could not take the list in its step between these times.
void validate_list(const ObservationList& list, double from, double to, const System& system, const Settings& settings);

}  // namespace sutgsf
