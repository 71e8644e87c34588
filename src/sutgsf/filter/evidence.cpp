#include "sutgsf/filter/evidence.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Evidence EvidenceBuilder::operator()(const Linearization& fit, const Observation& observation) {
  if (observation.present != present_) select(observation);
  const bool independent = system_.observation_noise.independent;
  innovation_.resize(observation.size());
  for (Index j = 0; j < observation.size(); ++j) {
    innovation_[j] = observation.values[j] - fit.predicted()[j] - (independent ? 0 : noise_.mean[present_[j]]);
  }
  if (exact_) measure_magnitudes(fit, observation);
  if (noise_.correlated()) {
    seen_.assign(fit.seen());
    for (Index j = 0; j < observation.size(); ++j) {
      for (Index i = 0; i < j; ++i) {
        add_scaled(seen_.row(j), -mixing_(j, i), seen_.row(i));
        innovation_[j] -= mixing_(j, i) * innovation_[i];
      }
    }
  }
  return {.seen = noise_.correlated() ? seen_ : fit.seen(),
          .innovation = innovation_,
          .variance = variance_,
          .magnitude = exact_ ? ConstSpan(magnitude_) : ConstSpan(),
          .states = states_,
          .independent = independent ? &system_.observation_noise : nullptr,
          .present = present_,
          .approximate = fit.curved()};
}

void EvidenceBuilder::select(const Observation& observation) {
  for (Vector* values : {&variance_, &innovation_}) values->reserve(system_.observations);
  present_ = observation.present;
  variance_.clear();
  states_.clear();
  const std::span<const Index> selection = system_.observer->selection();
  for (const Index j : present_) {
    variance_.push_back(noise_.variance[j]);
    if (!selection.empty() && !noise_.correlated()) states_.push_back(selection[j]);
  }
  if (noise_.correlated()) decorrelate();
  exact_ = std::ranges::count(variance_, 0.0) > 0;
}

// Gram-Schmidt on the rows of R's root. Unlike a Cholesky factor it shows a singular R's zero variances clearly.
void EvidenceBuilder::decorrelate() {
  const Index size = std::ssize(present_);
  mixing_.reset(size, size);
  scratch_.resize(size, noise_.root.cols());
  for (Index j = 0; j < size; ++j) {
    const Span rest = scratch_.row(j);
    copy_scaled(rest, 1, noise_.root.row(present_[j]));
    for (Index i = 0; i < j; ++i) {
      if (variance_[i] == 0) continue;
      mixing_(j, i) = dot(rest, scratch_.row(i)) / variance_[i];
      add_scaled(rest, -mixing_(j, i), scratch_.row(i));
    }
    const double left = squared_norm(rest);
    variance_[j] = left > 1e-20 * variance_[j] ? left : 0;
  }
}

void EvidenceBuilder::measure_magnitudes(const Linearization& fit, const Observation& observation) {
  magnitude_.resize(observation.size());
  for (Index j = 0; j < observation.size(); ++j) {
    magnitude_[j] = std::abs(observation.values[j]) + std::abs(fit.predicted()[j]) + std::sqrt(squared_norm(fit.seen().row(j)));
  }
  if (!system_.observer->is_linear()) return;
  // A constraint such as x1 - x2 = 0 cancels to rounding. H of the states' sizes, mixed at random, does not.
  Random random(0, Stream::tie_break);
  scratch_.resize(system_.states, 4);
  for (Index i = 0; i < system_.states; ++i) {
    const double size = std::abs(fit.mean()[i]) + std::sqrt(squared_norm(fit.wide().row(i)));
    for (double& entry : scratch_.row(i)) entry = size * (random.uniform() - 0.5);
  }
  observe_(scratch_, observation, probed_);
  for (Index j = 0; j < observation.size(); ++j) magnitude_[j] += std::sqrt(squared_norm(probed_.row(j)));
}

}  // namespace sutgsf
