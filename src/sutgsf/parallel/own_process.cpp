#include <boost/mpi/environment.hpp>
#include <cstdlib>

#include "sutgsf/layout/peers.hpp"

namespace sutgsf {

int communicator_of_this_process() {
  if (!boost::mpi::environment::initialized()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // no daemon and no network for one process
    static const boost::mpi::environment session(boost::mpi::threading::funneled, false);
  }
  return MPI_Comm_c2f(MPI_COMM_SELF);
}

}  // namespace sutgsf
