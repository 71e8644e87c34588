#pragma once

#include "sutgsf/filter/cycle/gaussian_sum_filter.hpp"
#include "sutgsf/parallel/scalapack_solver.hpp"

namespace sutgsf {

inline std::unique_ptr<Solver> make_solver(const Settings& settings, Team& team) {
  return settings.solver == TruncationSolver::scalapack ? make_scalapack_solver(team) : make_own_solver(settings);
}

/// Collective.
inline std::unique_ptr<GaussianSumFilter> make_filter(System& system, const Settings& settings, Team& team,
                                                      const Workload& workload) {
  return std::make_unique<GaussianSumFilter>(system, settings, team, make_solver(settings, team), workload);
}

}  // namespace sutgsf
