#pragma once

#include <array>

#include "sutgsf/estimate.hpp"

namespace sutgsf {

struct DiagnosticName {
  double Diagnostics::* field;
  const char* name;
  const char* meaning;
  /// Whether the diagnostic is summed over rows and cycles. If not, it is averaged.
  bool is_count;
};

inline constexpr std::array<DiagnosticName, 15> diagnostic_names{{
    {&Diagnostics::observed, "observed", "values that were not missing", true},
    {&Diagnostics::log_likelihood, "log_likelihood", "log-likelihood of this time's values", true},
    {&Diagnostics::innovation_ratio, "innovation_ratio", "squared innovations over their expected size", false},
    {&Diagnostics::innovation_bias, "innovation_bias", "mean innovation in standard deviations", false},
    {&Diagnostics::spread, "spread", "root mean square of std", false},
    {&Diagnostics::effective_components, "effective_components", "1 / sum of squared weights", false},
    {&Diagnostics::rank, "rank", "directions kept", false},
    {&Diagnostics::truncated_share, "truncated_share", "share of the variance lost to truncation", false},
    {&Diagnostics::passes, "passes", "passes used, mean over the components", false},
    {&Diagnostics::inflation, "inflation", "delta after this analysis", false},
    {&Diagnostics::model_runs, "model_runs", "states advanced by the model", true},
    {&Diagnostics::narrowed, "narrowed", "forecasts repeated with closer sigma points", true},
    {&Diagnostics::damped, "damped", "passes shortened or given up", true},
    {&Diagnostics::dropped, "dropped", "components that failed", true},
    {&Diagnostics::widened, "widened", "share of the analyses that were widened", true},
}};

}  // namespace sutgsf
