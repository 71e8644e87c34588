#pragma once

#include "sutgsf/grid/space.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// For each state, the one at whose position it is analysed: the first at its own. Up to Options::local_block
/// consecutive positions within half of the half-width of the first count as their middle one. Where the positions
/// rise, as a regular grid's do, the result holds a bit for each at most.
Lazy<Index> centres_of(const Space& space, const Options& options);

}  // namespace sutgsf
