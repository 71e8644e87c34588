#pragma once

#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// Moves each time onto the grid start + k step where only its stored precision or the calendar's habits keep it off:
/// months of unequal length, and daylight saving. Returns the moved ones, each with the time that it had.
std::vector<std::pair<double, double>> move_onto_grid(Series& series, const TimeAxis& axis, double start, double step);

}  // namespace sutgsf
