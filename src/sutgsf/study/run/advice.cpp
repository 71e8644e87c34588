#include "sutgsf/study/run/advice.hpp"

#include <fmt/core.h>

#include <cmath>

namespace sutgsf {
namespace {

/// Whether the innovations exceed `ratio` times their expected size by more than chance would make them.
bool innovations_above(const Diagnostics& mean, double ratio) {
  return mean.innovation_ratio > ratio * (1 + 3 * std::sqrt(2 / mean.observed));
}

std::string remedy_for_overconfidence(const Diagnostics& mean, const System& system, const Settings& settings) {
  if (system.model.is_linear()) return "Raise process_noise or observation_noise.";
  std::string remedy =
      settings.adaptive_inflation || settings.published() ? "" : "Set filter.inflation = \"adaptive\", or raise it. ";
  if (settings.published()) remedy = "Raise filter.inflation, or use filter.method = \"square-root\". ";
  if (mean.rank < static_cast<double>(system.states)) remedy += "Raise filter.rank, or add filter.localization. ";
  if (!settings.published() && settings.passes == 1)
    remedy += "Where observations are far apart, raise filter.passes. ";
  return remedy + "Check that observation_noise is not too small.";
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
    advice.push_back(
        fmt::format("The filter looked lost and widened its estimate {:.0f} times. Raise filter.inflation; if the data "
                    "have outliers, give observation_noise a mixture with independent = true.",
                    whole.widened));
  }
  if (whole.dropped > 0 || whole.narrowed + whole.damped > 0.05 * cycles) {
    advice.push_back(
        fmt::format("The model failed at some sigma points: {:.0f} forecasts were narrowed, {:.0f} passes damped and "
                    "{:.0f} components dropped. Lower filter.spread or model.dt.",
                    whole.narrowed, whole.damped, whole.dropped));
  }
  return advice;
}

}  // namespace sutgsf
