#include "sutgsf/parallel/mpi_team.hpp"

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/exception.hpp>

#include "sutgsf/communicator.hpp"

namespace sutgsf {

void check_mpi(const char* routine, int result) {
  if (result != MPI_SUCCESS) throw boost::mpi::exception(routine, result);
}

std::shared_ptr<Team> make_mpi_team(MPI_Comm communicator, std::size_t piece_bytes) {
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi("MPI_Comm_split_type", MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  cpu_set_t cores = own_cores();
  check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node));
  const int ranks_on_node = boost::mpi::communicator(node, boost::mpi::comm_take_ownership).size();
  return std::make_shared<Team>(make_mpi_transport(communicator, piece_bytes), ranks_on_node, usable_cores(cores));
}

std::shared_ptr<Team> team_of(MPI_Comm communicator) {
  if (!boost::mpi::environment::initialized()) throw InputError("team_of: call MPI_Init first");
  if (communicator == MPI_COMM_NULL) throw InputError("team_of: the communicator is MPI_COMM_NULL");
  return make_mpi_team(communicator);
}

}  // namespace sutgsf
