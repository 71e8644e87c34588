#pragma once

#include "sutgsf/io/case/case.hpp"

namespace sutgsf::bench {

struct EnsembleSettings {
  Index members = 0;
  /// The forecast's covariance is divided by this.
  double forgetting = 1;
  /// Of the Gaspari-Cohn taper on the ring; zero for a global analysis.
  double half_width = 0;
};

struct Cost {
  double seconds_per_cycle = 0;
  double rmse = 0;
};

/// The yardstick: a plain ensemble transform Kalman filter (Hunt, Kostelich and Szunyogh, 2007) on Eigen and
/// LAPACK. It runs on a twin whose every state is observed with unit variance, with that case's own fast model.
Cost run_ensemble_filter(Case& twin, const EnsembleSettings& settings);

}  // namespace sutgsf::bench
