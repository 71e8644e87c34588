#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/model/timing.hpp"

namespace sutgsf {

/// For each comparison in a valid formula, and each function with a jump or a kink, a formula that is constant
/// between those places.
std::vector<std::string> switches_in(std::string_view formula);

/// Cuts the interval where one of so many switches changes. `evaluate` gives their values at a time. Between two pieces
/// lies a gap of rounding's size, so that neither sees the other's side. Throws RunError beyond a million pieces.
std::vector<std::pair<double, double>> smooth_pieces(const Interval& interval, Index switches,
                                                     FunctionRef<double, Span> evaluate);

}  // namespace sutgsf
