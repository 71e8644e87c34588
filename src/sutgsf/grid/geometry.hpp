#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/coordinates.hpp"

namespace sutgsf {

/// A regular grid from the origin, with the last dimension running fastest.
Coordinates grid_coordinates(std::span<const Index> shape, ConstSpan spacing, ConstSpan periods);

/// Positions 0, 1, ... with the last next to the first.
Coordinates ring_coordinates(Index states);

/// Of these states, one after another.
Vector positions_of(const Coordinates& coordinates, std::span<const Index> sites);

/// Between two points of `dimensions` numbers each.
double distance(const Coordinates& space, const double* from, const double* to);

/// Appends a point's place in a flat space without periods, where no distance is longer than the true one.
void embed(const Coordinates& space, const double* point, Vector& flat);

/// The true distance of two points that lie so far apart there. The space must have no periods.
double distance_of_chord(const Coordinates& space, double chord);
bool has_periods(const Coordinates& space);

}  // namespace sutgsf
