#include "sutgsf/io/time/time_grid.hpp"

#include <cmath>

namespace sutgsf {
namespace {

/// An offset beyond this share of a step is never attributed to rounding.
constexpr double most_share = 0.15;

double rounding_of(const Series& series, double step) {
  // Rounding to decimals cannot move a time off the grid if the step has no more decimals than the times.
  const double units = series.decimal_resolution > 0 ? step / series.decimal_resolution : 0;
  const bool upsets = std::abs(units - std::round(units)) > 1e-6;
  const double rounding = std::max(upsets ? 1.001 * series.decimal_resolution : 0, series.binary_resolution);
  return rounding <= most_share * step ? rounding : 0;
}

bool is_habit(const TimeAxis& axis, double off, double step) {
  if (!axis.dated) return false;
  const TimeUnit unit = axis.model.unit;
  // February is up to three days short.
  if (unit.months > 0) return step * unit.months > 0.999 && off * unit.months <= 0.11;
  const auto seconds = static_cast<double>(unit.seconds);
  return step * seconds >= 6 * 3600 && std::abs(off * seconds - 3600) < 1;
}

}  // namespace

std::vector<std::pair<double, double>> move_onto_grid(Series& series, const TimeAxis& axis, double start, double step) {
  const double rounding = rounding_of(series, step);
  std::vector<std::pair<double, double>> moved;
  const Vector stamped = series.times;
  const auto nearest = [&](Index row) { return start + step * std::round((stamped[row] - start) / step); };
  for (Index row = 0; row < series.rows(); ++row) {
    const double off = std::abs(stamped[row] - nearest(row));
    // Two different times must not become one.
    const bool collides = row > 0 && stamped[row - 1] != stamped[row] && nearest(row - 1) == nearest(row);
    if (collides) {
      series.times = stamped;
      return {};
    }
    if (off <= 4e-7 * step || (off > rounding && !is_habit(axis, off, step))) continue;
    series.times[row] = nearest(row);
    if (moved.empty() || moved.back().first != nearest(row)) moved.emplace_back(nearest(row), stamped[row]);
  }
  return moved;
}

}  // namespace sutgsf
