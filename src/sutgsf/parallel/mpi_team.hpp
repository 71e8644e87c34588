#pragma once

#include <mpi.h>

#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// Throws as Boost.MPI's own calls do: it makes MPI return its errors, so a plain call would go on without its data.
void check_mpi(const char* routine, int result);

/// MPI counts in 32 bits, so a longer message goes in pieces of this size.
inline constexpr std::size_t default_piece_bytes = std::size_t{1} << 30U;

/// Collective. The transport works on a duplicate of the communicator.
std::unique_ptr<Transport> make_mpi_transport(MPI_Comm communicator, std::size_t piece_bytes);
/// Collective: the ranks of the communicator, on such a transport.
std::shared_ptr<Team> make_mpi_team(MPI_Comm communicator, std::size_t piece_bytes = default_piece_bytes);

}  // namespace sutgsf
