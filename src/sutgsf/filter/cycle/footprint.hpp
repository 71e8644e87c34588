#pragma once

#include "sutgsf/filter/mixture/solver.hpp"

namespace sutgsf {

/// The bytes that a filter's buffers would take on the rank that `sizes` describes, as they count themselves.
double footprint(System& system, const Settings& settings, const Sizes& sizes, std::unique_ptr<Solver> solver);

/// What the leader needs at the least, whatever is observed and however many ranks there are.
double least_bytes(Index states, const Settings& settings, int ranks);

}  // namespace sutgsf
