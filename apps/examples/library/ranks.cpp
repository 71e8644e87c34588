#include <cstdio>
#include <sutgsf/communicator.hpp>
#include <sutgsf/sutgsf.hpp>

// The logistic map on the ranks of a communicator: mpirun -n 3 ./ranks
int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const auto grow = [](std::span<double> x, double /*time*/, double /*step*/) { x[0] = 3.7 * x[0] * (1 - x[0]); };
  sutgsf::Filter filter({.states = 1,
                         .model = grow,
                         .prior = {{.mean = {0.3}, .variance = {0.01}}},
                         .observation_noise = {{.variance = {0.0004}}},
                         .discrete = true},
                        {.components = 3}, sutgsf::team_of(MPI_COMM_WORLD));
  double time = 0;
  for (const double reading : {0.21, 0.58, 0.90, 0.35, 0.83}) filter.assimilate(time++, {&reading, 1});
  if (rank == 0) std::printf("log-likelihood %.17g\n", filter.log_likelihood());
  MPI_Finalize();
}
