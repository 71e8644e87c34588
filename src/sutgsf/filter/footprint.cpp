#include "sutgsf/filter/footprint.hpp"

#include "sutgsf/filter/cycle.hpp"

namespace sutgsf {

double footprint(System& system, const Settings& settings, const Sizes& sizes, std::unique_ptr<Solver> solver) {
  Team alone;
  Reservation room(Reservation::Mode::count);
  Cycle cycle(system, settings, alone, std::move(solver));
  cycle.reserve(room, sizes);
  return room.bytes();
}

double least_bytes(Index states, const Settings& settings) {
  System bare;
  bare.states = states;
  Sizes sizes(states, settings);
  // A distributed solver leaves the other components with their owners.
  if (settings.solver != TruncationSolver::root) sizes.components = sizes.own.count = 1;
  return footprint(bare, settings, sizes, make_gathered_solver());
}

}  // namespace sutgsf
