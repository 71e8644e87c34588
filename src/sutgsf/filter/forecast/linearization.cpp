#include "sutgsf/filter/forecast/linearization.hpp"

#include <ranges>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Linearization::Linearization(System& system)
    : system_(system),
      observe_(system),
      observes_in_order_(
          std::ranges::equal(system.model.observer->selection(), std::views::iota(Index{0}, system.observations))) {}

void Linearization::fit(const Forecast& forecast, const NoiseStep& noise, LinearizationPoints& around,
                        const Observation& observation) {
  const bool nonlinear_operator = !observation.empty() && !system_.model.observes_linearly();
  curved_ = forecast.curved;
  directions_ = forecast.directions;
  noises_ = noise.root.cols();
  fit_states(forecast, noise, around.start, nonlinear_operator ? noise.root.cols() : 0);
  if (observation.empty()) return;
  predicted_.resize(observation.size());
  if (nonlinear_operator) {
    fit_nonlinear_operator(forecast, noise, around, observation);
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

void Linearization::measure_bend(const Observation& observation, ConstSpan error_variance, Curvature& bend) {
  if (!curved_) return;
  double largest = 0;
  column_bends_.assign(directions_, 0);
  const auto add_row = [&](ConstSpan row, double more_variance) {
    const double variance = squared_norm(row) + more_variance;
    if (variance == 0) return;
    const ConstSpan second_order = row.subspan(directions_ + noises_, directions_);
    largest = std::max(largest, squared_norm(second_order) / variance);
    for (Index j = 0; j < directions_; ++j) column_bends_[j] += square(second_order[j]) / variance;
  };
  for (Index i = 0; i < wide_.rows(); ++i) add_row(wide_.row(i), 0);
  for (Index j = 0; j < observation.size(); ++j) add_row(seen_view_.row(j), error_variance[observation.present[j]]);
  if (largest > bend.share) bend = {std::ranges::max_element(column_bends_) - column_bends_.begin(), largest};
}

void Linearization::fit_states(const Forecast& forecast, const NoiseStep& noise, LinearizationPoint& start,
                               Index spare_columns) {
  const Index directions = forecast.directions;
  const Index noises = noise.root.cols();
  const Index bends = forecast.wide.cols() - directions;
  mean_ = forecast.mean;
  add_scaled(mean_, 1, noise.mean);
  if (noises == 0 && start.is_prior()) {
    wide_ = forecast.wide;
    return;
  }
  storage_.resize(system_.states, directions + noises + bends + spare_columns);
  copy(storage_, forecast.wide.columns(0, directions));
  copy(storage_.columns(directions, noises), noise.root);
  copy(storage_.columns(directions + noises, bends), forecast.wide.columns(directions, bends));
  fill(storage_.columns(directions + noises + bends, spare_columns), 0);
  start.restate(storage_.columns(0, directions), mean_);
  wide_ = storage_;
}

// The unscented transform of H(M(start) + noise). The guess's shape is triangular, so its last directions move the
// noise alone: their points start from the centre's image, and need no model run.
void Linearization::fit_nonlinear_operator(const Forecast& forecast, const NoiseStep& noise,
                                           LinearizationPoints& around, const Observation& observation) {
  const Index directions = forecast.directions;
  const Index noises = noise.root.cols();
  seen_.resize(observation.size(), wide_.cols());

  offset_.assign(system_.states, 0);
  add_scaled(offset_, 1, noise.mean);
  input_root_.reset(system_.states, directions + noises);
  copy(input_root_.columns(directions, noises), noise.root);
  around.joint.place(input_root_, offset_, pushes_);
  draw_sigma_points(offset_, pushes_.columns(0, directions), forecast.scaling.radius, points_);
  for (Index i = 0; i < points_.rows(); ++i) {
    add_scaled(points_.row(i), 1, forecast.images.row(i));
    offset_[i] = points_(i, 2 * directions);
  }
  observe_(points_, observation, images_);
  unscented_roots(images_, forecast.scaling, predicted_, seen_.columns(0, directions),
                  seen_.columns(directions + noises, directions));

  if (noises > 0) {
    draw_sigma_points(offset_, pushes_.columns(directions, noises), forecast.scaling.radius, points_);
    observe_(points_, observation, images_);
    noise_predicted_.resize(observation.size());
    unscented_roots(images_, forecast.scaling, noise_predicted_, seen_.columns(directions, noises),
                    seen_.columns(2 * directions + noises, noises));
    for (Index j = 0; j < observation.size(); ++j) predicted_[j] += noise_predicted_[j] - images_(j, 2 * noises);
  }

  for (Index j = 0; j < observation.size() && !curved_; ++j) {
    const ConstSpan row = seen_.row(j);
    curved_ = is_curved(row.first(directions + noises), squared_norm(row.subspan(directions + noises)), predicted_[j],
                        forecast.scaling.radius);
  }
  LinearizationPoint& used = around.joint.is_prior() ? around.start : around.joint;
  used.restate(seen_.columns(0, used.size()), predicted_);
}

}  // namespace sutgsf
