#include "sutgsf/grid/geometry.hpp"

#include <array>
#include <numbers>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr double degree = std::numbers::pi / 180;

double period_of(const Coordinates& space, int dimension) {
  return space.periods.empty() ? 0 : space.periods[dimension];
}

}  // namespace

Coordinates grid_coordinates(std::span<const Index> shape, ConstSpan spacing, ConstSpan periods) {
  Coordinates grid{.dimensions = static_cast<int>(shape.size()), .periods = {periods.begin(), periods.end()}};
  Index cells = 1;
  for (const Index length : shape) cells *= length;
  grid.states.resize(cells * grid.dimensions);
  for (Index cell = 0; cell < cells; ++cell) {
    Index rest = cell;
    for (int d = grid.dimensions - 1; d >= 0; --d) {
      grid.states[cell * grid.dimensions + d] = spacing[d] * static_cast<double>(rest % shape[d]);
      rest /= shape[d];
    }
  }
  return grid;
}

Coordinates ring_coordinates(Index states) {
  return grid_coordinates(std::array{states}, std::array{1.0}, std::array{static_cast<double>(states)});
}

Vector positions_of(const Coordinates& coordinates, std::span<const Index> sites) {
  Vector positions;
  for (const Index site : sites) {
    const auto first = coordinates.states.begin() + site * coordinates.dimensions;
    positions.insert(positions.end(), first, first + coordinates.dimensions);
  }
  return positions;
}

double distance(const Coordinates& space, const double* from, const double* to) {
  if (space.spherical) {
    const double haversine =
        square(std::sin(degree * (to[0] - from[0]) / 2)) +
        std::cos(degree * from[0]) * std::cos(degree * to[0]) * square(std::sin(degree * (to[1] - from[1]) / 2));
    return 2 * std::asin(std::sqrt(std::clamp(haversine, 0.0, 1.0))) / degree;
  }
  double squares = 0;
  for (int d = 0; d < space.dimensions; ++d) {
    const double period = period_of(space, d);
    const double gap = to[d] - from[d];
    squares += square(period > 0 ? gap - period * std::round(gap / period) : gap);
  }
  return std::sqrt(squares);
}

bool has_periods(const Coordinates& space) {
  return !space.spherical && std::ranges::any_of(space.periods, [](double period) { return period > 0; });
}

double distance_of_chord(const Coordinates& space, double chord) {
  return space.spherical ? 2 / degree * std::asin(std::min(chord * (degree / 2), 1.0)) : chord;
}

// A period becomes a circle and the sphere itself, and a chord is never longer than its arc.
void embed(const Coordinates& space, const double* point, Vector& flat) {
  if (space.spherical) {
    const double ring = std::cos(degree * point[0]) / degree;
    flat.insert(flat.end(), {ring * std::cos(degree * point[1]), ring * std::sin(degree * point[1]),
                             std::sin(degree * point[0]) / degree});
    return;
  }
  for (int d = 0; d < space.dimensions; ++d) {
    const double radius = period_of(space, d) / (2 * std::numbers::pi);
    if (radius > 0) {
      flat.insert(flat.end(), {radius * std::cos(point[d] / radius), radius * std::sin(point[d] / radius)});
    } else {
      flat.push_back(point[d]);
    }
  }
}

}  // namespace sutgsf
