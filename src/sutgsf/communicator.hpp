#pragma once

#include <mpi.h>

#include <memory>

#include "sutgsf/export.hpp"

namespace sutgsf {

class Team;

/// The ranks of a communicator, for a Filter to share its components among. Collective, and MPI must be
/// initialized. The filter works on a duplicate, so its messages never meet the caller's. A
/// boost::mpi::communicator converts by itself.
SUTGSF_EXPORT std::shared_ptr<Team> team_of(MPI_Comm communicator);

}  // namespace sutgsf
