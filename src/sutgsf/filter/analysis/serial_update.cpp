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

ScalarUpdate scalar_update(const Likelihood& likelihood, Index j, double innovation, double variance) {
  if (likelihood.independent == nullptr) return gaussian_update(innovation, variance, likelihood.variance[j]);
  const std::vector<Distribution::Term>& terms = likelihood.independent->terms;
  const Distribution::Term* usual = &*std::ranges::max_element(terms, {}, &Distribution::Term::weight);
  const Index entry = likelihood.observations->present[j];
  const auto branch = [&](const Distribution::Term& term) {
    ScalarUpdate update = gaussian_update(innovation - term.mean[entry], variance,
                                          term.variance[entry] * square(likelihood.observations->error_scale(j)));
    update.log_likelihood += std::log(term.weight);
    return update;
  };

  ScalarUpdate merged{.log_likelihood = -infinity};
  for (const Distribution::Term& term : terms)
    merged.log_likelihood = log_add(merged.log_likelihood, branch(term).log_likelihood);
  double total = 0;
  double score_variance = 0;
  for (const Distribution::Term& term : terms) {
    const ScalarUpdate update = branch(term);
    const double weight = std::exp(update.log_likelihood - merged.log_likelihood);
    if (weight == 0) continue;
    total += weight;
    const double gap = update.score - merged.score;
    merged.score += weight / total * gap;
    score_variance += weight * gap * (update.score - merged.score);
    merged.precision += weight * update.precision;
    merged.error_share += weight * update.error_share;
    merged.misfit += weight * update.misfit;
    merged.standardized += weight * update.standardized;
    if (&term != usual) merged.outlier_probability += weight;
  }
  merged.shrink = merged.precision - score_variance;
  merged.remaining = merged.error_share + variance * score_variance;
  merged.outlier_probability /= total;
  return merged;
}

InnovationStatistics SerialUpdate::operator()(const Likelihood& likelihood, Coefficients& posterior,
                                              Vector& outlier_probability) {
  const Index width = likelihood.seen.cols();
  Matrix& transform = posterior.transform;
  posterior.shift.assign(width, 0);
  transform.resize(width, width);
  set_identity(transform);
  row_.resize(width);
  outlier_probability.clear();

  InnovationStatistics statistics;
  for (Index j = 0; j < likelihood.size(); ++j) {
    multiply_row(row_, likelihood.seen.row(j), transform);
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
    if (likelihood.independent != nullptr) outlier_probability.push_back(update.outlier_probability);

    // z += T h score,  T -= T h h' shrink / (1 + sqrt(1 - shrink h' h))
    gain_.assign(width, 0);
    add_product(gain_, transform, row);
    add_scaled(posterior.shift, update.score, gain_);
    const double factor = -update.shrink / (1 + std::sqrt(update.remaining));
    for (Index i = 0; i < width; ++i) add_scaled(transform.row(i), factor * gain_[i], row);
  }
  return statistics;
}

}  // namespace sutgsf
