#pragma once

#include "sutgsf/grid/space.hpp"
#include "sutgsf/observation/observation_list.hpp"

// The average of several entries of a list, each weighted by its precision. `members` are their places in `all`.
namespace sutgsf {

/// Appends the average, whose value, time, level and operator are the weighted means. Its error variance is that of the
/// mean of independent errors. Its position is left for `mean_position`.
void append_average(ObservationList& all, std::span<const Index> members);

/// The weighted mean of the positions: of their unit vectors on a sphere, and the short way round on a periodic axis.
Position mean_position(const ObservationList& all, std::span<const Index> members, const Space& space);

/// The member whose operator is nearest to that of the entry `average`. Of equally near ones, it is the first.
Index nearest_member(const ObservationList& all, std::span<const Index> members, Index average);

}  // namespace sutgsf
