#pragma once

#include <vector>

#include "sutgsf/listed.hpp"

namespace sutgsf {

/// How one cycle went. Counts are doubles, so that one table and one buffer serve for all.
struct Diagnostics {
  double observed = 0;              ///< Values that were not missing.
  double log_likelihood = 0;        ///< Of these values given all earlier ones, constants included.
  double innovation_ratio = 0;      ///< Squared innovations over their expected size; near 1 when all is well.
  double innovation_bias = 0;       ///< Mean innovation in its own standard deviations; near 0 when all is well.
  double spread = 0;                ///< Root mean square of `std`.
  double effective_components = 0;  ///< 1 / sum of squared weights.
  double rank = 0;                  ///< Directions kept.
  double truncated_share = 0;       ///< Of the variance, in scaled variables.
  double passes = 0;                ///< The mean over the components.
  double inflation = 0;             ///< The delta that follows this analysis.
  double model_runs = 0;            ///< States advanced, summed over all ranks.
  double narrowed = 0;              ///< Forecasts repeated with closer sigma points.
  double damped = 0;                ///< Passes shortened or given up.
  double dropped = 0;               ///< Components that failed.
  double widened = 0;               ///< Share of the analyses that were widened, to regain the truth.
};

/// One Gaussian of the posterior, with covariance root root'.
struct MixtureComponent {
  double weight = 0;
  std::vector<double> mean = {};
  /// By rows: one for each state, all equally long.
  std::vector<double> root = {};
};

struct Estimate {
  double time = 0;
  std::vector<double> mean = {};
  /// Of the merged mixture, before truncation.
  std::vector<double> std = {};
  /// Each component's weight after the update.
  std::vector<double> weights = {};
  /// With independent errors: each observation's chance of not coming from the heaviest term. NaN if missing.
  std::vector<double> outlier_probability = {};
  /// Where Options::report_mixture is set: the components that have any weight.
  std::vector<MixtureComponent> mixture = {};
  Diagnostics diagnostics = {};
  /// Where Options::report_observations is set: what each observation would read, errors included, given the values
  /// before this call. In a smoothed estimate: the operator's value without errors, given all values.
  std::vector<double> observation_mean = {};
  std::vector<double> observation_std = {};
  /// After a list of observations: one for each entry.
  std::vector<ObservationResult> listed = {};
};

}  // namespace sutgsf
