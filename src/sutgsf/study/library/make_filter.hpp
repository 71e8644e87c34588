#pragma once

#include "sutgsf/filter/gaussian_sum_filter.hpp"
#include "sutgsf/parallel/scalapack_solver.hpp"

namespace sutgsf {

/// Collective. The filter with the solver that the settings ask for.
inline std::unique_ptr<GaussianSumFilter> make_filter(System& system, const Settings& settings, Team& team) {
  return std::make_unique<GaussianSumFilter>(
      system, settings, team, settings.solver == TruncationSolver::scalapack ? make_scalapack_solver(team) : nullptr);
}

}  // namespace sutgsf
