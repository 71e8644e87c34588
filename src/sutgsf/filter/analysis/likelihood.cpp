#include "sutgsf/filter/analysis/likelihood.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

void Likelihood::sum(View total, FunctionRef<Range, View> add) const {
  if (bands == nullptr) {
    fill(total, 0);
    add({0, size()}, total);
    return;
  }
  Range own;
  Index block = 0;
  bands->sum(total, [&](Range /*rows*/, View part) {
    own = {own.end(), 0};
    while (own.end() < size() && observations->network->block_of(observations->present[own.end()]) == block)
      ++own.count;
    add(own, part);
    ++block;
  });
}

void LikelihoodBuilder::reserve(Reservation& room, const Sizes& sizes, Index width) {
  room.lists(sizes.observations, present_, states_, variance_, innovation_);
  if (!sizes.correlated_errors) return;
  for (Matrix* square : {&mixing_, &scratch_}) room(*square, sizes.observations, sizes.observations);
  room(seen_, sizes.observations, width);
}

Likelihood LikelihoodBuilder::operator()(const Linearization& fit, const ObservationSet& observations) {
  if (observations.network != network_ || observations.present != present_ || scaled_ ||
      !observations.error_scales.empty())
    select(observations);
  const bool independent = network_->errors.independent;
  innovation_.resize(observations.size());
  for (Index j = 0; j < observations.size(); ++j) {
    innovation_[j] = observations.values[j] - fit.predicted()[j] - (independent ? 0 : noise().mean[present_[j]]);
  }
  if (!periods_.empty()) choose_turns(fit.seen());
  if (exact_) measure_magnitudes(fit, observations);
  if (noise().correlated()) {
    seen_.assign(fit.seen());
    for (Index j = 0; j < observations.size(); ++j) {
      for (Index i = 0; i < j; ++i) {
        add_scaled(seen_.row(j), -mixing_(j, i), seen_.row(i));
        innovation_[j] -= mixing_(j, i) * innovation_[i];
      }
    }
  }
  return {.seen = noise().correlated() ? seen_ : fit.seen(),
          .innovation = innovation_,
          .variance = variance_,
          .magnitude = exact_ ? ConstSpan(magnitude_) : ConstSpan(),
          .states = states_,
          .independent = independent ? &network_->errors : nullptr,
          .observations = &observations,
          .approximate = fit.curved(),
          .bands = network_->part && !network_->part->everywhere ? &rows_ : nullptr};
}

// Each reading takes the turn that is nearest to the forecast. But under a wide forecast, two sensors that agree may
// then lie a whole turn apart. So a far reading follows the nearer one that says the most about it.
void LikelihoodBuilder::choose_turns(ConstView seen) {
  constexpr Index most_compared = 2000;
  const auto period = [&](Index j) { return periods_[present_[j]]; };
  const auto mean = [&](Index j) { return network_->errors.independent ? noise().mean[present_[j]] : 0; };
  const auto turns_off = [&](Index j) { return std::abs(innovation_[j] - mean(j)) / period(j); };
  angles_.clear();
  for (Index j = 0; j < seen.rows(); ++j) {
    if (period(j) == 0) continue;
    innovation_[j] = nearest_turn(innovation_[j], mean(j), period(j));
    if (std::isfinite(innovation_[j])) angles_.push_back(j);
  }
  std::ranges::sort(angles_, {}, [&](Index j) { return std::pair(turns_off(j), innovation_[j]); });
  for (Index place = 1; place < std::ssize(angles_); ++place) {
    const Index j = angles_[place];
    if (turns_off(j) <= 0.25) continue;
    std::pair<double, double> explained_and_expected{0, 0};
    for (const Index i : std::span(angles_).first(place).last(std::min(place, most_compared))) {
      const double covariance = dot(seen.row(i), seen.row(j));
      const double slope = covariance / (squared_norm(seen.row(i)) + noise().variance[present_[i]]);
      if (slope * covariance > explained_and_expected.first)
        explained_and_expected = {slope * covariance, slope * (innovation_[i] - mean(i))};
    }
    innovation_[j] = nearest_turn(innovation_[j], mean(j) + explained_and_expected.second, period(j));
  }
}

void LikelihoodBuilder::select(const ObservationSet& observations) {
  network_ = observations.network;
  periods_.assign(network_->angles.empty() ? 0 : network_->size, 0);
  for (const Angle& angle : network_->angles) periods_[angle.index] = angle.period;
  present_ = observations.present;
  scaled_ = !observations.error_scales.empty();
  variance_.clear();
  states_.clear();
  const Lazy<Index>& selection = network_->observer->selection();
  for (const Index j : present_) {
    variance_.push_back(noise().variance[j] * square(observations.error_scale(std::ssize(variance_))));
    if (!selection.empty() && !noise().correlated()) states_.push_back(selection[j]);
  }
  if (noise().correlated()) decorrelate(observations);
  exact_ = std::ranges::count(variance_, 0.0) > 0;
}

// Gram-Schmidt on the rows of R's root. Unlike a Cholesky factor it shows a singular R's zero variances clearly.
void LikelihoodBuilder::decorrelate(const ObservationSet& observations) {
  const Index size = std::ssize(present_);
  mixing_.reset(size, size);
  scratch_.resize(size, noise().root.cols());
  for (Index j = 0; j < size; ++j) {
    const Span rest = scratch_.row(j);
    copy_scaled(rest, observations.error_scale(j), noise().root.row(present_[j]));
    for (Index i = 0; i < j; ++i) {
      if (variance_[i] == 0) continue;
      mixing_(j, i) = dot(rest, scratch_.row(i)) / variance_[i];
      add_scaled(rest, -mixing_(j, i), scratch_.row(i));
    }
    const double left = squared_norm(rest);
    variance_[j] = left > 1e-20 * variance_[j] ? left : 0;
  }
}

void LikelihoodBuilder::measure_magnitudes(const Linearization& fit, const ObservationSet& observations) {
  magnitude_.resize(observations.size());
  for (Index j = 0; j < observations.size(); ++j) {
    magnitude_[j] =
        std::abs(observations.values[j]) + std::abs(fit.predicted()[j]) + std::sqrt(squared_norm(fit.seen().row(j)));
  }
  // A constraint such as x1 - x2 = 0 cancels to rounding. At states that are moved at random, it does not.
  const Random random(0, Stream::tie_break);
  scratch_.resize(fit.wide().rows(), 4);
  for (Index i = 0; i < fit.wide().rows(); ++i) {
    const double size = 0.01 * std::abs(fit.mean()[i]) + std::sqrt(squared_norm(fit.wide().row(i)));
    Random own = random.after(rows_.state_of(i) * scratch_.cols());
    for (double& entry : scratch_.row(i)) entry = fit.mean()[i] + size * (own.uniform() - 0.5);
  }
  observe_(scratch_, observations, probed_);
  for (Index j = 0; j < observations.size(); ++j) magnitude_[j] += std::sqrt(squared_norm(probed_.row(j)));
}

}  // namespace sutgsf
