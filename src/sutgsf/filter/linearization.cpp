#include "sutgsf/filter/linearization.hpp"

#include <ranges>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Linearization::Linearization(System& system)
    : system_(system),
      observe_(system),
      observes_in_order_(
          std::ranges::equal(system.model.observer->selection(), std::views::iota(Index{0}, system.observations))) {}

void Linearization::fit(const Forecast& forecast, const NoiseStep& noise, Guesses& guesses,
                        const Observation& observation) {
  const bool nonlinear_operator = !observation.empty() && !system_.model.observes_linearly();
  curved_ = forecast.curved;
  rank_ = forecast.rank;
  noises_ = noise.root.cols();
  fit_states(forecast, noise, guesses.start, nonlinear_operator ? noise.root.cols() : 0);
  if (observation.empty()) return;
  predicted_.resize(observation.size());
  if (nonlinear_operator) {
    fit_nonlinear_operator(forecast, noise, guesses, observation);
    seen_view_ = seen_;
    return;
  }
  if (observes_in_order_ && observation.size() == system_.observations) {
    seen_view_ = wide_.band(0, observation.size());
  } else {
    observe_(wide_, observation, seen_);
    seen_view_ = seen_;
  }
  observe_(as_column(mean_), observation, images_);
  copy(as_column(predicted_), images_);
}

void Linearization::measure_bend(const Observation& observation, ConstSpan error_variance, Bend& bend) {
  if (!curved_) return;
  double largest = 0;
  column_bends_.assign(rank_, 0);
  const auto add_row = [&](ConstSpan row, double more_variance) {
    const double variance = squared_norm(row) + more_variance;
    if (variance == 0) return;
    const ConstSpan second_order = row.subspan(rank_ + noises_, rank_);
    largest = std::max(largest, squared_norm(second_order) / variance);
    for (Index j = 0; j < rank_; ++j) column_bends_[j] += square(second_order[j]) / variance;
  };
  for (Index i = 0; i < wide_.rows(); ++i) add_row(wide_.row(i), 0);
  for (Index j = 0; j < observation.size(); ++j) add_row(seen_view_.row(j), error_variance[observation.present[j]]);
  if (largest > bend.share) bend = {std::ranges::max_element(column_bends_) - column_bends_.begin(), largest};
}

void Linearization::fit_states(const Forecast& forecast, const NoiseStep& noise, Guess& start, Index spare_columns) {
  const Index rank = forecast.rank;
  const Index noises = noise.root.cols();
  const Index bends = forecast.wide.cols() - rank;
  mean_ = forecast.mean;
  add_scaled(mean_, 1, noise.mean);
  if (noises == 0 && start.is_prior()) {
    wide_ = forecast.wide;
    return;
  }
  storage_.resize(system_.states, rank + noises + bends + spare_columns);
  copy(storage_, forecast.wide.columns(0, rank));
  copy(storage_.columns(rank, noises), noise.root);
  copy(storage_.columns(rank + noises, bends), forecast.wide.columns(rank, bends));
  fill(storage_.columns(rank + noises + bends, spare_columns), 0);
  start.restate(storage_.columns(0, rank), mean_);
  wide_ = storage_;
}

// The unscented transform of H(M(start) + noise). The guess's shape is triangular, so its last directions move the
// noise alone: their points start from the centre's image, and need no model run.
void Linearization::fit_nonlinear_operator(const Forecast& forecast, const NoiseStep& noise, Guesses& guesses,
                                           const Observation& observation) {
  const Index rank = forecast.rank;
  const Index noises = noise.root.cols();
  seen_.resize(observation.size(), wide_.cols());

  offset_.assign(system_.states, 0);
  add_scaled(offset_, 1, noise.mean);
  input_root_.reset(system_.states, rank + noises);
  copy(input_root_.columns(rank, noises), noise.root);
  guesses.joint.place(input_root_, offset_, pushes_);
  draw_sigma_points(offset_, pushes_.columns(0, rank), forecast.scaling.spread, points_);
  for (Index i = 0; i < points_.rows(); ++i) {
    add_scaled(points_.row(i), 1, forecast.images.row(i));
    offset_[i] = points_(i, 2 * rank);
  }
  observe_(points_, observation, images_);
  unscented_roots(images_, forecast.scaling, predicted_, seen_.columns(0, rank), seen_.columns(rank + noises, rank));

  if (noises > 0) {
    draw_sigma_points(offset_, pushes_.columns(rank, noises), forecast.scaling.spread, points_);
    observe_(points_, observation, images_);
    noise_predicted_.resize(observation.size());
    unscented_roots(images_, forecast.scaling, noise_predicted_, seen_.columns(rank, noises),
                    seen_.columns(2 * rank + noises, noises));
    for (Index j = 0; j < observation.size(); ++j) predicted_[j] += noise_predicted_[j] - images_(j, 2 * noises);
  }

  for (Index j = 0; j < observation.size() && !curved_; ++j) {
    const ConstSpan row = seen_.row(j);
    curved_ = is_curved(row.first(rank + noises), squared_norm(row.subspan(rank + noises)), predicted_[j],
                        forecast.scaling.spread);
  }
  Guess& used = guesses.joint.is_prior() ? guesses.start : guesses.joint;
  used.restate(seen_.columns(0, used.size()), predicted_);
}

}  // namespace sutgsf
