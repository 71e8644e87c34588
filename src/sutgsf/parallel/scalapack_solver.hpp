#pragma once

#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// Collective. Each rank holds a band of the stacked root's rows, and none holds every component's root. For a team
/// without MPI, it starts MPI on this one process.
std::unique_ptr<SpreadSolver> make_scalapack_solver(Team& team);

}  // namespace sutgsf
