#pragma once

#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// Moves a time onto the grid start + k step if it is off only through the precision with which it was stored, months
/// of unequal length, or daylight saving. Returns each moved time, paired with its original value.
std::vector<std::pair<double, double>> move_onto_grid(Series& series, const TimeAxis& axis, double start, double step);

}  // namespace sutgsf
