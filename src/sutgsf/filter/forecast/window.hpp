#pragma once

#include "sutgsf/filter/core/task.hpp"

namespace sutgsf {

/// The network of these observations where any of them lies before the cycle's end, and null otherwise.
inline const Network* window_of(const ObservationSet& observations) {
  return observations.network->times.empty() ? nullptr : observations.network.get();
}

/// Takes the points over the interval by calls of `advance`. Unless `window` is null, their last rows are no states,
/// and get its observations' values, each at its own time. Where the times are more than the model has steps, or the
/// model is discrete, it interpolates between two steps.
void advance_reading(const Timing& timing, const Interval& interval, const Network* window, View points,
                     FunctionRef<View, const Interval&> advance);

/// Gives a window's equivalents their share of the interval's process noise. They are the last rows of `mean` and of
/// `noise_columns`, which must be zero there. It sets the variance of each that lies on none of the columns, and so
/// counts as observation error. In a band it is collective.
void add_noise_in_window(const Timing& timing, const Interval& interval, const Network& network, const Component& noise,
                         Span mean, View noise_columns, Vector& extra_variance);

}  // namespace sutgsf
