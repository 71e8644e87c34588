#pragma once

#include "sutgsf/filter/system.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Deals a list out to the cycles that lead up to its time, and collects what they make of it.
class ListProgress {
 public:
  /// The entries must rise in time. Both must outlive it.
  ListProgress(const ObservationList& list, const System& system) : list_(list), system_(system) {}

  /// The entries that fall in the interval, or all that are left.
  ObservationSet take(const Interval& interval, bool last);
  /// Whether any of those has a background check.
  bool screens() const;
  /// Drops those that fail it, given the estimate's prediction of them.
  void screen(const Estimate& predicted, ObservationSet& observations) const;
  void collect(const ObservationSet& observations, const Estimate& estimate);
  /// Gives the last cycle's estimate the results and diagnostics of all.
  void finish(Estimate& estimate);

 private:
  const ObservationList& list_;
  const System& system_;
  Range taken_;
  std::vector<ObservationResult> results_;
  Vector outlier_probability_;
  Diagnostics sums_;
};

/// Throws InputError where the filter could not take the list in its step between these times.
void validate_list(const ObservationList& list, double from, double to, const System& system, const Settings& settings);

}  // namespace sutgsf
