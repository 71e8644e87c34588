#include "sutgsf/parallel/world.hpp"

#include <boost/mpi/environment.hpp>
#include <cstdlib>

#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf {
namespace {

/// Open MPI, PMIx, PMI (MPICH, Intel MPI, srun --mpi=pmi2), Cray, and plain srun each set one of these.
bool launched() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "PMI_PORT",
                                        "PALS_RANKID", "ALPS_APP_PE", "MPIRUN_RANK"},
                             [](const char* name) { return std::getenv(name) != nullptr; }) ||
         (std::getenv("SLURM_STEP_NUM_TASKS") != nullptr &&
          std::string_view(std::getenv("SLURM_STEP_NUM_TASKS")) != "1");
}

}  // namespace

struct World::Session {
  boost::mpi::environment environment{boost::mpi::threading::funneled};
};

World::World() {
  if (launched()) {
    session_ = std::make_unique<Session>();
    team_ = make_mpi_team(MPI_COMM_WORLD);
  } else {
    team_ = std::make_shared<Team>();
  }
}

World::~World() = default;

void World::abort(int code) {
  if (session_) MPI_Abort(MPI_COMM_WORLD, code);
  std::_Exit(code);
}

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string whole(text.data());
  return whole.substr(0, whole.find_first_of(",\n"));
}

}  // namespace sutgsf
