#pragma once

#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Hands a list out to the cycles that lead up to its time, and collects what they make of it. Only the leader has the
/// list, so the caller broadcasts the `position` after each `take`.
class ListProgress {
 public:
  struct Position {
    /// The entries of the present cycle, and whether any of them has a background check.
    Range taken;
    bool screens = false;
    /// The time of the next entry, which is infinite after the last, and whether any entry from there on has a value.
    double next_time = infinity;
    bool values_follow = false;
  } position;

  /// The entries must rise in time, and outlive it.
  explicit ListProgress(const ObservationList& list);

  const ObservationList& list() const { return list_; }
  /// A time that is this close to an interval's end counts as the end.
  static double rounding_in(const Interval& interval) { return interval.steps > 0 ? 1e-6 * interval.step_length() : 0; }
  /// Whether an entry at that time belongs to the interval, if it is not in an earlier one. An interval that only adds
  /// process noise takes none.
  static bool falls_in(double time, const Interval& interval) {
    return (interval.steps > 0 || interval.noise_factor == 0) && time <= interval.to + rounding_in(interval);
  }
  /// The entries' distinct times before `end`, or none at all where there are more than `most`.
  Vector times_before(double end, Index most) const;

  /// Goes on to the entries that fall in the interval, or to all that are left.
  void take(const Interval& interval, bool last);
  /// The background check: their values, with NaN for those that are too far from the estimate's prediction of them.
  Vector screen(const Estimate& predicted, const Network& network) const;
  void collect(const ObservationSet& observations, const Estimate& estimate);
  /// Gives the last cycle's estimate the results and diagnostics of all.
  void finish(Estimate& estimate);

 private:
  void look_ahead();

  const ObservationList& list_;
  /// One past the last entry that has a value.
  Index values_end_;
  std::vector<ObservationResult> results_;
  Vector outlier_probability_;
  Diagnostics sums_;
};

/// Throws InputError where the filter could not take the list in its step between these times.
void validate_list(const ObservationList& list, double from, double to, const System& system, const Settings& settings);

}  // namespace sutgsf
