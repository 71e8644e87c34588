#pragma once

#include "sutgsf/filter/setup/sizes.hpp"

namespace sutgsf {

/// Which of the filter's mechanisms may act in a case. docs/method.md describes each under the name that `active` gives
/// it.
struct Mechanisms {
  /// The passes refit every stretch of process noise since the last observations, and not only the last stretch.
  bool passes_through_noise = false;
  /// The share of earlier correlations in the update of the mean; zero where they take no part.
  double earlier_share = 0;
  /// The first analyses add a representation error to the observations' errors.
  bool start_up_errors = false;
  /// Where one state is cut off at a bound, the other states follow by their correlations with it.
  bool correlated_cut = false;

  /// The most halvings of the sigma points' radius after the model or the operator has failed.
  int narrowings = 0;
  /// The most steps back from a pass that has failed. With none, the component fails with the pass.
  int dampings = 0;
  /// The most steps back from an analysis from which the model cannot go on.
  int retreats = 0;
  /// A cycle goes on without the components that fail.
  bool drops_components = false;
  /// The forecast is widened where the truth looks lost: as a whole, or in each domain of a local analysis.
  bool widening = false;
  /// The sigma points are rotated, and lose the centre's weight, once they turn out to overstate the curvature.
  bool rotation_on_demand = false;

  /// The names of all that act, for `check` and the summary.
  std::vector<std::string> active = {};
  /// The keys of `[filter]` that other settings leave without their effect, each with a sentence that says how.
  std::vector<std::pair<std::string, std::string>> idle_keys = {};
};

/// The most stretches of process noise that the passes refit together.
inline constexpr Index most_chained_pieces = 1000;

/// The one place where this is decided. A system without a model is that of `analyze`. The workload affects only
/// `active` and `idle_keys`, and so never a result.
Mechanisms choose_mechanisms(const System& system, const Settings& settings, const Workload& workload = {});

}  // namespace sutgsf
