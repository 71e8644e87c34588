#include "sutgsf/study/run/advice.hpp"

#include <fmt/format.h>

#include <cmath>

namespace sutgsf {
namespace {

/// Whether the innovations exceed `ratio` times their expected size by more than chance would make them.
bool innovations_above(const Diagnostics& mean, double ratio) {
  return mean.innovation_ratio > ratio * (1 + 3 * std::sqrt(2 / mean.observed));
}

/// A budget that would leave room for several passes at the present rank, in runs over a whole cycle.
Index budget_to_try(const Diagnostics& mean, const Settings& settings) {
  if (settings.model_runs) return 2 * *settings.model_runs;
  return 6 * (2 * std::lround(std::max(mean.rank, 4.0)) + 1);
}

bool takes_a_budget(const System& system, const Settings& settings) {
  return !settings.published() && !settings.keeps_modes() && !(system.model.is_linear() && system.network->is_linear());
}

std::string budget_remedy(const Diagnostics& mean, const System& system, const Settings& settings) {
  const bool wide = !settings.localization && mean.rank < static_cast<double>(system.states) / 2;
  return fmt::format("Set filter.model_runs = {}{}.{}", budget_to_try(mean, settings),
                     settings.model_runs ? "" : ", and leave out the rank, passes and inflation",
                     wide ? " If the states lie in space, add filter.localization." : "");
}

// Inflation alone can make a nonlinear problem worse, since a wider forecast meets more curvature.
std::string remedy_for_overconfidence(const Diagnostics& mean, const System& system, const Settings& settings) {
  if (settings.published()) return "Raise filter.inflation, or use filter.method = \"square-root\".";
  const bool reduced = mean.rank < static_cast<double>(system.states) / 2;
  const std::string noise = "Raise process_noise or observation_noise";
  if (!takes_a_budget(system, settings)) return noise + (reduced ? ", or filter.rank." : ".");
  return budget_remedy(mean, system, settings) +
         " If the model or the errors are worse than the case says, raise process_noise or observation_noise.";
}

}  // namespace

std::vector<std::string> advise(const Tally& tally, const System& system, const Settings& settings) {
  std::vector<std::string> advice;
  const Diagnostics whole = tally.whole.result();
  const Diagnostics settled = tally.settled.result();
  const Diagnostics ending = tally.ending.result();
  const auto cycles = static_cast<double>(tally.cycles());

  if (innovations_above(settled, 4) || innovations_above(ending, 4)) {
    advice.push_back(fmt::format("The filter looks lost: its squared misses are {:.3g} times what it expects. {}",
                                 std::fmax(settled.innovation_ratio, ending.innovation_ratio),
                                 remedy_for_overconfidence(settled, system, settings)));
  } else if (innovations_above(settled, 1.25)) {
    advice.push_back(
        fmt::format("The filter looks overconfident: its squared misses are {:.3g} times what it expects. {}",
                    settled.innovation_ratio, remedy_for_overconfidence(settled, system, settings)));
  } else if (settled.innovation_ratio < 0.6 * (1 - 3 * std::sqrt(2 / settled.observed))) {
    advice.push_back(
        fmt::format("The filter looks too cautious: its squared misses are {:.2g} times what it expects. "
                    "Lower {}process_noise or observation_noise.",
                    settled.innovation_ratio, settings.inflation > 0 ? "filter.inflation, " : ""));
  }
  if (std::abs(settled.innovation_bias) > 0.3 + 4 / std::sqrt(settled.observed)) {
    advice.push_back(
        fmt::format("The observations lie {:.2g} standard deviations {} the forecasts on average. Check the model's "
                    "parameters and observations.offset.",
                    std::abs(settled.innovation_bias), settled.innovation_bias > 0 ? "above" : "below"));
  }
  if (whole.widened > 3 + 0.05 * cycles) {
    advice.push_back(fmt::format(
        "The filter looked lost and widened its estimate {:.0f} times. If the data have outliers, set "
        "observation_noise.distribution = \"student\".{}",
        whole.widened, takes_a_budget(system, settings) ? " " + budget_remedy(settled, system, settings) : ""));
  }
  if (whole.dropped > 0 || whole.narrowed + whole.damped > 0.05 * cycles) {
    advice.push_back(
        fmt::format("The model failed at some sigma points: {:.0f} forecasts were narrowed, {:.0f} passes damped and "
                    "{:.0f} components dropped or taken back. Lower {}, or give the states their bounds.",
                    whole.narrowed, whole.damped, whole.dropped, settings.spread ? "filter.spread" : "model.dt"));
  }
  return advice;
}

}  // namespace sutgsf
