#include "sutgsf/parallel/own_process.hpp"

#include <boost/mpi/environment.hpp>
#include <cstdlib>

namespace sutgsf {
namespace {

void start_mpi() {
  if (boost::mpi::environment::initialized()) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // no daemon and no network for one process
  static const boost::mpi::environment session(boost::mpi::threading::funneled, false);
}

}  // namespace

std::unique_ptr<MpiTeam> team_of_this_process() {
  start_mpi();
  return std::make_unique<MpiTeam>(MPI_COMM_SELF);
}

int communicator_of_this_process() {
  start_mpi();
  return MPI_Comm_c2f(MPI_COMM_SELF);
}

}  // namespace sutgsf
