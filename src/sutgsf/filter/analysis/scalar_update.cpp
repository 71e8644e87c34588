#include "sutgsf/filter/analysis/scalar_update.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

ScalarUpdate gaussian_update(double innovation, double variance, double error_variance) {
  const double total = variance + error_variance;
  return {.log_likelihood = -(innovation * innovation / total + std::log(total) + log_two_pi) / 2,
          .score = innovation / total,
          .precision = 1 / total,
          .shrink = 1 / total,
          .remaining = error_variance / total,
          .error_share = error_variance / total,
          .misfit = innovation * innovation / total,
          .standardized = innovation / std::sqrt(total)};
}

}  // namespace

ScalarUpdate update_under_term(const ObservationErrors& errors, Index j, Index term, double innovation,
                               double variance) {
  ScalarUpdate update = gaussian_update(innovation - errors.mean(j, term), variance, errors.variance(j, term));
  update.log_likelihood += std::log(errors.weight(term));
  return update;
}

ScalarUpdate scalar_update(const ObservationErrors& errors, Index j, double innovation, double variance,
                           ConstSpan probabilities) {
  if (!errors.is_mixture()) return gaussian_update(innovation, variance, errors.variance(j));
  const Index terms = errors.terms();
  const auto under = [&](Index term) { return update_under_term(errors, j, term, innovation, variance); };

  ScalarUpdate merged{.log_likelihood = probabilities.empty() ? -infinity : 0};
  for (Index term = 0; probabilities.empty() && term < terms; ++term)
    merged.log_likelihood = log_add(merged.log_likelihood, under(term).log_likelihood);
  double total = 0;
  double score_variance = 0;
  for (Index term = 0; term < terms; ++term) {
    const ScalarUpdate update = under(term);
    const double weight =
        probabilities.empty() ? std::exp(update.log_likelihood - merged.log_likelihood) : probabilities[term];
    if (weight == 0) continue;
    if (!probabilities.empty()) merged.log_likelihood += weight * (update.log_likelihood - std::log(weight));
    total += weight;
    const double gap = update.score - merged.score;
    merged.score += weight / total * gap;
    score_variance += weight * gap * (update.score - merged.score);
    merged.precision += weight * update.precision;
    merged.error_share += weight * update.error_share;
    merged.misfit += weight * update.misfit;
    merged.standardized += weight * update.standardized;
    if (errors.is_outlier(term)) merged.outlier_probability += weight;
  }
  merged.shrink = merged.precision - score_variance;
  merged.remaining = merged.error_share + variance * score_variance;
  merged.outlier_probability /= total;
  return merged;
}

void Transform::reset(Index width) {
  shift.assign(width, 0);
  matrix.resize(width, width);
  set_identity(matrix);
}

// z += T h score,  T -= T h h' shrink / (1 + sqrt(1 - shrink h' h))
void Transform::update(ConstSpan row, double score, double shrink, double remaining) {
  gain.assign(row.size(), 0);
  add_product(gain, matrix, row);
  add_scaled(shift, score, gain);
  const double factor = -shrink / (1 + std::sqrt(remaining));
  for (Index i = 0; i < matrix.rows(); ++i) add_scaled(matrix.row(i), factor * gain[i], row);
}

}  // namespace sutgsf
