#include "sutgsf/study/scaling/cost_model.hpp"

#include <fmt/ranges.h>

#include <numeric>

#include "sutgsf/math/statistics.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

double Measurement::total() const { return std::accumulate(seconds.begin(), seconds.end(), 0.0); }

Vector fit_factors(std::span<const Measurement> runs, const std::function<Vector(const Shape&)>& counts_of,
                   const std::function<double(const Measurement&)>& value_of,
                   const std::function<double(const Measurement&)>& scale_of) {
  std::vector<Vector> rows;
  Vector values;
  for (const Measurement& measured : runs) {
    const double weight = 1 / scale_of(measured);
    Vector& row = rows.emplace_back(counts_of(measured.shape));
    copy_scaled(row, weight, row);
    values.push_back(weight * value_of(measured));
  }
  Vector factors = fit_nonnegative(rows, values);
  for (std::size_t t = 0; t < factors.size(); ++t) {  // linearly dependent counts leave factors that are only rounding
    if (std::ranges::all_of(rows, [&](const Vector& row) { return row[t] * factors[t] < 1e-9; })) factors[t] = 0;
  }
  return factors;
}

std::string formula(std::size_t phase, ConstSpan factors, std::span<const std::string> count_names) {
  std::vector<std::string> terms;
  for (std::size_t t = 0; t < factors.size(); ++t) {
    if (factors[t] > 0)
      terms.push_back(fmt::format("{:.3g}{}", factors[t], count_names[t] == "1" ? "" : " " + count_names[t]));
  }
  return fmt::format("  {:<12}{}{}\n", phase_names[phase], fmt::join(terms, " + "), terms.empty() ? "0" : "");
}

}  // namespace sutgsf
