#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/grid/space.hpp"

namespace sutgsf {

/// A regular grid from the origin, with the last dimension running fastest.
Space grid_coordinates(std::span<const Index> shape, ConstSpan spacing, ConstSpan periods);

/// Positions 0, 1, ... with the last next to the first.
Space ring_coordinates(Index states);

/// Those of these states, one after another. None give none.
Lazy<double> at_sites(const Lazy<double>& values, int per_state, const Lazy<Index>& sites);

/// Between two points of `dimensions` numbers each.
double distance(const Space& space, const double* from, const double* to);

/// Appends a point's place in a flat space without periods, where no distance is longer than the true one.
void embed(const Space& space, const double* point, Vector& flat);

/// The true distance of two points that lie so far apart there. The space must have no periods.
double distance_of_chord(const Space& space, double chord);
bool has_periods(const Space& space);

}  // namespace sutgsf
