#include "sutgsf/filter/cycle/footprint.hpp"

#include "sutgsf/filter/cycle/cycle.hpp"

namespace sutgsf {

double footprint(System& system, const Settings& settings, const Sizes& sizes, std::unique_ptr<Solver> solver) {
  Team alone;
  Reservation room(Reservation::Mode::count);
  Cycle cycle(system, settings, alone, std::move(solver));
  cycle.reserve(room, sizes);
  return room.bytes();
}

double least_bytes(Index states, const Settings& settings, int ranks) {
  System bare;
  bare.states = states;
  Sizes sizes(states, settings);
  sizes.ranks = settings.banded ? ranks : 1;
  return footprint(bare, settings, sizes, make_own_solver(settings));
}

}  // namespace sutgsf
