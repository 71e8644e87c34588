#pragma once

#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/observation/network.hpp"

namespace sutgsf {

/// Takes the points over the interval by calls of `advance`, and gives each row of `passing` an observation's values at
/// its own time. Where the times are more than the model has steps, or the model is discrete, it interpolates between
/// two steps.
void observe_in_passing(const Timing& timing, const Interval& interval, const Network& network, ConstView points,
                        View passing, FunctionRef<const Interval&> advance);

}  // namespace sutgsf
