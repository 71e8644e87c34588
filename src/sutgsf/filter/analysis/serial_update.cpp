#include "sutgsf/filter/analysis/serial_update.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

// In units of an equation's magnitude: a prediction this sure is exact, and a miss this large is no rounding.
constexpr double certain = 1e-12;
constexpr double contradiction = 1e-6;

double log_density(double miss, double variance) {
  return -(miss * miss / variance + std::log(variance) + log_two_pi) / 2;
}

ScalarUpdate gaussian_update(double innovation, double variance, double error_variance) {
  const double total = variance + error_variance;
  return {.log_likelihood = log_density(innovation, total),
          .score = innovation / total,
          .precision = 1 / total,
          .shrink = 1 / total,
          .remaining = error_variance / total,
          .error_share = error_variance / total,
          .misfit = innovation * innovation / total,
          .standardized = innovation / std::sqrt(total)};
}

}  // namespace

ScalarUpdate update_under_term(const Likelihood& likelihood, Index j, Index term, double innovation, double variance) {
  const Distribution::Term& error = likelihood.independent->terms[term];
  const Index entry = likelihood.observations->present[j];
  ScalarUpdate update = gaussian_update(innovation - error.mean[entry], variance,
                                        error.variance[entry] * square(likelihood.observations->error_scale(j)));
  update.log_likelihood += std::log(error.weight);
  return update;
}

ScalarUpdate scalar_update(const Likelihood& likelihood, Index j, double innovation, double variance,
                           ConstSpan probabilities) {
  if (likelihood.independent == nullptr) return gaussian_update(innovation, variance, likelihood.variance[j]);
  const Index terms = std::ssize(likelihood.independent->terms);
  const auto under = [&](Index term) { return update_under_term(likelihood, j, term, innovation, variance); };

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
    if (likelihood.independent->is_outlier(term)) merged.outlier_probability += weight;
  }
  merged.shrink = merged.precision - score_variance;
  merged.remaining = merged.error_share + variance * score_variance;
  merged.outlier_probability /= total;
  return merged;
}

void Coefficients::reset(Index width) {
  shift.assign(width, 0);
  transform.resize(width, width);
  set_identity(transform);
}

// z += T h score,  T -= T h h' shrink / (1 + sqrt(1 - shrink h' h))
void Coefficients::update(ConstSpan row, double score, double shrink, double remaining) {
  gain.assign(row.size(), 0);
  add_product(gain, transform, row);
  add_scaled(shift, score, gain);
  const double factor = -shrink / (1 + std::sqrt(remaining));
  for (Index i = 0; i < transform.rows(); ++i) add_scaled(transform.row(i), factor * gain[i], row);
}

InnovationStatistics SerialUpdate::operator()(const Likelihood& likelihood, Coefficients& posterior) {
  posterior.reset(likelihood.seen.cols());
  row_.resize(likelihood.seen.cols());

  InnovationStatistics statistics;
  for (Index j = 0; j < likelihood.size(); ++j) {
    multiply_row(row_, likelihood.seen.row(j), posterior.transform);
    const ConstSpan row = row_;
    const double variance = squared_norm(row);
    const double innovation = likelihood.innovation[j] - dot(likelihood.seen.row(j), posterior.shift);
    if (likelihood.variance[j] == 0 && variance <= square(certain * likelihood.magnitude[j])) {
      if (std::abs(innovation) > contradiction * likelihood.magnitude[j]) statistics.log_likelihood = -infinity;
      continue;
    }
    const ScalarUpdate update = scalar_update(likelihood, j, innovation, variance);
    statistics.log_likelihood += update.log_likelihood;
    statistics.misfit += update.misfit;
    statistics.bias += update.standardized;
    posterior.update(row, update.score, update.shrink, update.remaining);
  }
  return statistics;
}

}  // namespace sutgsf
