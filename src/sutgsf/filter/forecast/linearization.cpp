#include "sutgsf/filter/forecast/linearization.hpp"

#include "sutgsf/filter/forecast/window.hpp"

namespace sutgsf {

Index Linearization::reserve(Reservation& room, const Sizes& sizes, Forecast& forecast, Index columns, bool refits) {
  const Index width = columns + (sizes.linear_operator ? 1 : 2) * sizes.noise_columns;
  room.lists(sizes.states, mean_);
  room.lists(sizes.observations, predicted_);
  if (sizes.noise_columns > 0 || refits) room(root_storage_, sizes.states, width);
  if (!sizes.observes_in_order || sizes.workload.missing_values)
    room(sizes.linear_operator ? forecast.images : equivalents_storage_, sizes.observations, width);
  const Index points = std::max(context_.largest_rule().points(sizes.directions), 2 * sizes.noise_columns + 1);
  room(images_, sizes.observations, sizes.linear_operator ? 1 : points);
  observe_.reserve(room, sizes, sizes.linear_operator ? width : points);
  if (sizes.linear_operator) return width;
  room(points_, sizes.states, context_.largest_rule().points(sizes.directions));
  room(noise_points_, sizes.states, sizes.noise_columns > 0 ? 2 * sizes.noise_columns + 1 : 0);
  for (Matrix* inputs : {&input_root_, &pushes_}) room(*inputs, sizes.states, sizes.directions + sizes.noise_columns);
  room.lists(sizes.states, offset_);
  return width;
}

void Linearization::fit(const Task& task, Forecast& forecast, const Component& noise, LinearizationPoints& around) {
  const ObservationSet& observations = task.observations;
  const bool nonlinear_operator = !observations.empty() && !observations.network->is_linear();
  around_ = &around;
  curved_ = forecast.curved;
  first_order_ = forecast.first_order;
  directions_ = forecast.directions;
  noises_ = noise.root.cols();
  mean_ = forecast.mean;
  add_scaled(mean_, 1, noise.mean);
  const bool copies = noises_ > 0 || !around.start.is_prior();
  if (copies) {
    // [A | B] becomes [A | Q^1/2 | B | 0], where the zeros await the operator's curvature along the noise.
    const Index curvature_columns = forecast.root.cols() - directions_;
    root_storage_.reset(forecast.root.rows(), forecast.root.cols() + (nonlinear_operator ? 2 : 1) * noises_);
    copy(root_storage_, forecast.root.columns(0, directions_));
    copy(root_storage_.columns(directions_, noises_), noise.root);
    copy(root_storage_.columns(directions_ + noises_, curvature_columns),
         forecast.root.columns(directions_, curvature_columns));
  }
  const View all_rows = copies ? root_storage_.view() : forecast.root.view();
  root_ = all_rows.band(0, context_.system.states);
  readings_root_ = all_rows.band(root_.rows(), all_rows.rows() - root_.rows());
  extra_variance_.assign(task.extra_variance.begin(), task.extra_variance.end());
  const Network* window = window_of(observations);
  if (window != nullptr && extra_variance_.empty())
    add_noise_in_window(context_.system.model.timing, task.interval, *window, noise, mean_,
                        all_rows.columns(directions_, noises_), extra_variance_);
  around.start.restate(all_rows.columns(0, directions_), mean_);

  predicted_.resize(observations.size());
  if (window != nullptr) {
    equivalents_storage_.resize(observations.size(), root_.cols());
    for (Index j = 0; j < observations.size(); ++j) {
      copy_scaled(equivalents_storage_.row(j), 1, readings_root_.row(observations.present[j]));
      predicted_[j] = readings()[observations.present[j]];
    }
    equivalents_ = equivalents_storage_;
  } else if (nonlinear_operator) {
    fit_nonlinear_operator(task, forecast, noise, around);
  } else if (!observations.empty()) {
    const bool own_rows = observations.complete() && observations.network->observes_in_order();
    if (!own_rows) observe_(root_, observations, forecast.images);
    equivalents_ = own_rows ? root_.band(0, observations.size()) : ConstView(forecast.images);
    observe_(as_column(mean_), observations, images_);
    copy(as_column(predicted_), images_);
  }
}

bool Linearization::crosses(std::span<const Bound> bounds) const {
  return std::ranges::any_of(bounds, [&](const Bound& bound) {
    const auto outside = [&](double value) { return value < bound.lower || value > bound.upper; };
    return std::ranges::any_of(points_.row(bound.state), outside) ||
           (noises_ > 0 && std::ranges::any_of(noise_points_.row(bound.state), outside));
  });
}

void Linearization::set_operator(ConstView equivalents, ConstSpan predicted) {
  equivalents_storage_.assign(equivalents);
  equivalents_ = equivalents_storage_;
  predicted_.assign(predicted.begin(), predicted.end());
}

bool Linearization::find_curvature(Linearization& other, double radius) {
  const auto differ = [&](ConstView own, ConstView theirs, ConstSpan means) {
    for (Index i = 0; i < own.rows(); ++i) {
      double squares = 0;
      for (Index j = 0; j < directions_ + noises_; ++j) squares += square(own(i, j) - theirs(i, j));
      if (is_curved(own.row(i), squares, means[i], radius)) return true;
    }
    return false;
  };
  other.curved_ = curved_ = context_.rows.any(other.curved_ || curved_ || differ(root_, other.root_, mean_) ||
                                              differ(equivalents_, other.equivalents_, predicted_));
  return curved_;
}

double Linearization::curvature_share() const {
  if (!curved_ || first_order_) return 0;
  const auto share = [&](Index i) {
    const double missed = squared_norm(root_.row(i).subspan(directions_ + noises_));
    return missed > 0 ? missed / squared_norm(root_.row(i)) : 0;
  };
  return context_.rows.sum(share) / static_cast<double>(context_.rows.all());
}

void Linearization::measure_curvature(const ObservationSet& observations, Curvature& curvature) {
  if (!curved_) return;
  double largest = 0;
  column_shares_.assign(directions_, 0);
  const auto add_row = [&](ConstSpan row, double more_variance) {
    const double variance = squared_norm(row) + more_variance;
    if (variance == 0) return;
    const ConstSpan second_order = row.subspan(directions_ + noises_, directions_);
    largest = std::max(largest, squared_norm(second_order) / variance);
    for (Index j = 0; j < directions_; ++j) column_shares_[j] += square(second_order[j]) / variance;
  };
  for (Index i = 0; i < root_.rows(); ++i) add_row(root_.row(i), 0);
  for (Index j = 0; j < observations.size(); ++j) add_row(equivalents_.row(j), square(observations.error_size(j)));
  if (largest <= curvature.largest_share) return;
  curvature.largest_share = largest;
  curvature.column = std::ranges::max_element(column_shares_) - column_shares_.begin();
}

// The unscented transform of H(M(start) + noise). The linearization point's shape is triangular, so its last directions
// move the noise alone: their points start from the centre's image, and need no model run. So they are symmetric,
// whatever the rule.
void Linearization::fit_nonlinear_operator(const Task& task, const Forecast& forecast, const Component& noise,
                                           LinearizationPoints& around) {
  const ObservationSet& observations = task.observations;
  SigmaRule& rule = context_.rules[task.plan.points];
  const Index directions = forecast.directions;
  const Index noises = noise.root.cols();
  const Index curvature_columns = forecast.root.cols() - directions;
  equivalents_storage_.resize(observations.size(), root_.cols());
  equivalents_ = equivalents_storage_;

  offset_.assign(root_.rows(), 0);
  add_scaled(offset_, 1, noise.mean);
  input_root_.reset(root_.rows(), directions + noises);
  copy(input_root_.columns(directions, noises), noise.root);
  around.joint.place(input_root_, offset_, pushes_);
  rule.draw(offset_, pushes_.columns(0, directions), forecast.scaling.radius, points_);
  for (Index i = 0; i < points_.rows(); ++i) {
    add_scaled(points_.row(i), 1, forecast.images.row(i));
    offset_[i] += forecast.first_order ? forecast.mean[i] : forecast.middle[i];
  }
  observe_(points_, observations, images_);
  rule.moments(images_, forecast.scaling, predicted_, equivalents_storage_.columns(0, directions),
               equivalents_storage_.columns(directions + noises, curvature_columns));

  if (noises > 0) {
    draw_sigma_points(offset_, pushes_.columns(directions, noises), forecast.scaling.radius, noise_points_);
    observe_(noise_points_, observations, images_);
    noise_predicted_.resize(observations.size());
    unscented_roots(images_, forecast.scaling, noise_predicted_, equivalents_storage_.columns(directions, noises),
                    equivalents_storage_.columns(directions + noises + curvature_columns, noises));
    for (Index j = 0; j < observations.size(); ++j) predicted_[j] += noise_predicted_[j] - images_(j, 2 * noises);
  }

  for (Index j = 0; j < observations.size() && !curved_; ++j) {
    const ConstSpan row = equivalents_storage_.row(j);
    curved_ = is_curved(row.first(directions + noises), squared_norm(row.subspan(directions + noises)), predicted_[j],
                        forecast.scaling.radius);
  }
  curved_ = context_.rows.any(curved_);
  LinearizationPoint& used = around.joint.is_prior() ? around.start : around.joint;
  used.restate(equivalents_storage_.columns(0, used.size()), predicted_);
}

}  // namespace sutgsf
