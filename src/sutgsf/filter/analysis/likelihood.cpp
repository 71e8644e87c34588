#include "sutgsf/filter/analysis/likelihood.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

LikelihoodBuilder::LikelihoodBuilder(System& system, const Distribution::Term& noise)
    : system_(system), noise_(noise), observe_(system) {
  if (!system.model.observed_angles.empty()) periods_.resize(system.observations);
  for (const Angle& angle : system.model.observed_angles) periods_[angle.index] = angle.period;
}

Likelihood LikelihoodBuilder::operator()(const Linearization& fit, const Observation& observation) {
  if (observation.present != present_ || scaled_ || !observation.error_scales.empty()) select(observation);
  const bool independent = system_.observation_noise.independent;
  innovation_.resize(observation.size());
  for (Index j = 0; j < observation.size(); ++j) {
    innovation_[j] = observation.values[j] - fit.predicted()[j] - (independent ? 0 : noise_.mean[present_[j]]);
    if (!periods_.empty() && periods_[present_[j]] > 0) {
      innovation_[j] = nearest_turn(innovation_[j], independent ? noise_.mean[present_[j]] : 0, periods_[present_[j]]);
    }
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
          .observation = &observation,
          .approximate = fit.curved()};
}

void LikelihoodBuilder::select(const Observation& observation) {
  for (Vector* values : {&variance_, &innovation_}) values->reserve(system_.observations);
  present_ = observation.present;
  scaled_ = !observation.error_scales.empty();
  variance_.clear();
  states_.clear();
  const std::span<const Index> selection = system_.model.observer->selection();
  for (const Index j : present_) {
    variance_.push_back(noise_.variance[j] * square(observation.error_scale(std::ssize(variance_))));
    if (!selection.empty() && !noise_.correlated()) states_.push_back(selection[j]);
  }
  if (noise_.correlated()) decorrelate(observation);
  exact_ = std::ranges::count(variance_, 0.0) > 0;
}

// Gram-Schmidt on the rows of R's root. Unlike a Cholesky factor it shows a singular R's zero variances clearly.
void LikelihoodBuilder::decorrelate(const Observation& observation) {
  const Index size = std::ssize(present_);
  mixing_.reset(size, size);
  scratch_.resize(size, noise_.root.cols());
  for (Index j = 0; j < size; ++j) {
    const Span rest = scratch_.row(j);
    copy_scaled(rest, observation.error_scale(j), noise_.root.row(present_[j]));
    for (Index i = 0; i < j; ++i) {
      if (variance_[i] == 0) continue;
      mixing_(j, i) = dot(rest, scratch_.row(i)) / variance_[i];
      add_scaled(rest, -mixing_(j, i), scratch_.row(i));
    }
    const double left = squared_norm(rest);
    variance_[j] = left > 1e-20 * variance_[j] ? left : 0;
  }
}

void LikelihoodBuilder::measure_magnitudes(const Linearization& fit, const Observation& observation) {
  magnitude_.resize(observation.size());
  for (Index j = 0; j < observation.size(); ++j) {
    magnitude_[j] =
        std::abs(observation.values[j]) + std::abs(fit.predicted()[j]) + std::sqrt(squared_norm(fit.seen().row(j)));
  }
  // A constraint such as x1 - x2 = 0 cancels to rounding. At states that are moved at random, it does not.
  Random random(0, Stream::tie_break);
  scratch_.resize(system_.states, 4);
  for (Index i = 0; i < system_.states; ++i) {
    const double size = 0.01 * std::abs(fit.mean()[i]) + std::sqrt(squared_norm(fit.wide().row(i)));
    for (double& entry : scratch_.row(i)) entry = fit.mean()[i] + size * (random.uniform() - 0.5);
  }
  observe_(scratch_, observation, probed_);
  for (Index j = 0; j < observation.size(); ++j) magnitude_[j] += std::sqrt(squared_norm(probed_.row(j)));
}

}  // namespace sutgsf
