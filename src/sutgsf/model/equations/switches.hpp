#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/model/timing.hpp"

namespace sutgsf {

/// Returns a switching formula for each comparison in a valid formula, and for each function with a jump or a kink. A
/// switching formula is constant between those jumps or kinks.
std::vector<std::string> switches_in(std::string_view formula);

/// Cuts the interval wherever one of the switching formulas changes its value. `switches` is their number, and
/// `evaluate` gives their values at a time. Neighbouring pieces are a rounding error apart, so that neither includes a
/// time on the other side of the switch. Throws RunError beyond a million pieces.
std::vector<std::pair<double, double>> smooth_pieces(const Interval& interval, Index switches,
                                                     FunctionRef<double, Span> evaluate);

}  // namespace sutgsf
