#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/grid/space.hpp"

namespace sutgsf {

/// Returns the positions of a regular grid that starts at the origin, with the last dimension running fastest.
Space grid_coordinates(std::span<const Index> shape, ConstSpan spacing, ConstSpan periods);

/// Returns the positions 0, 1, ... on a periodic line, where the last is next to the first.
Space ring_coordinates(Index states);

/// `values` has `per_state` numbers for each state. Returns the numbers of the states in `sites`, one state after
/// another. The result is empty if `values` is empty.
Lazy<double> at_sites(const Lazy<double>& values, int per_state, const Lazy<Index>& sites);

/// Returns the distance between two points of `space.dimensions` coordinates each. On the sphere it is in degrees.
double distance(const Space& space, const double* from, const double* to);

/// Appends to `flat` a point's coordinates in a Euclidean space, in which no distance is longer than the true one.
void embed(const Space& space, const double* point, Vector& flat);

/// Converts a distance between two points from `embed` to their true distance. The space must have no periods.
double distance_of_chord(const Space& space, double chord);
bool has_periods(const Space& space);

}  // namespace sutgsf
