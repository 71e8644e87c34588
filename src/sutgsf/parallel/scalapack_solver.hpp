#pragma once

#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// Each rank holds a band of the stacked root's rows, and none holds every component's root. For a team
/// without MPI, `connect` starts MPI on this one process.
std::unique_ptr<Solver> make_scalapack_solver(Team& team);

}  // namespace sutgsf
