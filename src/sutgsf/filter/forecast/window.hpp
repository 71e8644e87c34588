#pragma once

#include "sutgsf/filter/core/task.hpp"

namespace sutgsf {

/// The network of these observations where any of them lies before the cycle's end, and null otherwise.
inline const Network* window_of(const ObservationSet& observations) {
  return observations.network->times.empty() ? nullptr : observations.network.get();
}

/// Takes the points over the interval by calls of `advance`, and gives each row of `equivalents` an observation's
/// values at its own time. Where the times are more than the model has steps, or the model is discrete, it interpolates
/// between two steps.
void observe_in_window(const Timing& timing, const Interval& interval, const Network& network, ConstView points,
                       View equivalents, FunctionRef<const Interval&> advance);

/// Gives each equivalent its share of the interval's process noise, in the columns from `first_column` on, which must
/// be zero. In a band it is collective.
void add_noise_in_window(const Timing& timing, const Interval& interval, const Network& network, const Component& noise,
                         Index first_column, WindowEquivalents& window);

}  // namespace sutgsf
