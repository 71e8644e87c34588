#pragma once

#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf {

/// For ScaLAPACK, in a process that has no launcher: it starts MPI where that is needed.
std::unique_ptr<MpiTeam> team_of_this_process();

}  // namespace sutgsf
