#include "sutgsf/grid/geometry.hpp"

#include <array>
#include <numbers>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr double degree = std::numbers::pi / 180;

double period_of(const Space& space, int dimension) { return space.periods.empty() ? 0 : space.periods[dimension]; }

}  // namespace

Space grid_coordinates(std::span<const Index> shape, ConstSpan spacing, ConstSpan periods) {
  Space grid{.dimensions = static_cast<int>(shape.size()), .periods = {periods.begin(), periods.end()}};
  std::vector<Index> strides(shape.size() + 1, 1);
  for (std::size_t d = shape.size(); d-- > 0;) strides[d] = strides[d + 1] * shape[d];
  const Index count = grid.dimensions;
  grid.states = {strides[0] * count, [count, strides, steps = Vector(spacing.begin(), spacing.end())](Index at) {
                   if (count == 1) return steps[0] * static_cast<double>(at);
                   const Index d = at % count;
                   const Index along = at / count % strides[d] / strides[d + 1];
                   return steps[d] * static_cast<double>(along);
                 }};
  return grid;
}

Space ring_coordinates(Index states) {
  return grid_coordinates(std::array{states}, std::array{1.0}, std::array{static_cast<double>(states)});
}

Lazy<double> at_sites(const Lazy<double>& values, int per_state, const Lazy<Index>& sites) {
  if (values.empty()) return {};
  if (values.is_held()) {  // pick them now, since a lazy result would copy all the values
    Vector picked;
    picked.reserve(sites.size() * per_state);
    for (const Index site : sites) std::copy_n(&values.held()[site * per_state], per_state, std::back_inserter(picked));
    return picked;
  }
  return {sites.size() * per_state, [=](Index at) {
            return per_state == 1 ? values[sites[at]] : values[sites[at / per_state] * per_state + at % per_state];
          }};
}

double distance(const Space& space, const double* from, const double* to) {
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

bool has_periods(const Space& space) {
  return !space.spherical && std::ranges::any_of(space.periods, [](double period) { return period > 0; });
}

double distance_of_chord(const Space& space, double chord) {
  return space.spherical ? 2 / degree * std::asin(std::min(chord * (degree / 2), 1.0)) : chord;
}

// A periodic axis becomes a circle, and the sphere is placed in three dimensions. A chord is never longer than its arc.
void embed(const Space& space, const double* point, Vector& flat) {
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
