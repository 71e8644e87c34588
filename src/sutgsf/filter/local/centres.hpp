#pragma once

#include "sutgsf/grid/space.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// For each state, the state at whose position it is analysed. That is the first state at its own position. With
/// Options::local_block, up to so many consecutive positions within half of the half-width are analysed at their middle
/// one. Where the positions rise, as a regular grid's do, the result takes at most one bit of memory for each.
Lazy<Index> centres_of(const Space& space, const Options& options);

}  // namespace sutgsf
