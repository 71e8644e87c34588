#include "sutgsf/filter/forecast/linearization.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

Index Linearization::reserve(Reservation& room, const Sizes& sizes, Forecast& forecast, Index columns, bool refits) {
  const Index width = columns + (sizes.linear_operator ? 1 : 2) * sizes.noise_columns;
  room.lists(sizes.states, mean_);
  room.lists(sizes.observations, predicted_);
  if (sizes.noise_columns > 0 || refits) room(storage_, sizes.states, width);
  if (!sizes.observes_in_order || sizes.workload.missing_values)
    room(sizes.linear_operator ? forecast.images : seen_, sizes.observations, width);
  const Index points = std::max(rule_.points(sizes.directions), 2 * sizes.noise_columns + 1);
  room(images_, sizes.observations, sizes.linear_operator ? 1 : points);
  observe_.reserve(room, sizes, sizes.linear_operator ? width : points);
  if (sizes.linear_operator) return width;
  room(points_, sizes.states, rule_.points(sizes.directions));
  room(noise_points_, sizes.states, sizes.noise_columns > 0 ? 2 * sizes.noise_columns + 1 : 0);
  for (Matrix* inputs : {&input_root_, &pushes_}) room(*inputs, sizes.states, sizes.directions + sizes.noise_columns);
  room.lists(sizes.states, offset_);
  return width;
}

void Linearization::fit(Forecast& forecast, const Component& noise, LinearizationPoints& around,
                        const ObservationSet& observations) {
  const bool nonlinear_operator = !observations.empty() && !observations.network->is_linear();
  curved_ = forecast.curved;
  blind_ = forecast.blind;
  directions_ = forecast.directions;
  noises_ = noise.root.cols();
  fit_states(forecast, noise, around.start, nonlinear_operator ? noise.root.cols() : 0);
  predicted_.resize(observations.size());
  passing_.mean = forecast.passing_mean;
  if (!passing_.mean.empty()) fit_window(forecast, noise, around.start, observations);
  if (observations.empty() || !passing_.mean.empty()) return;
  if (nonlinear_operator) {
    fit_nonlinear_operator(forecast, noise, around, observations);
    seen_view_ = seen_;
    return;
  }
  if (observations.complete() && observations.network->observes_in_order()) {
    seen_view_ = wide_.band(0, observations.size());
  } else {
    observe_(wide_, observations, forecast.images);
    seen_view_ = forecast.images;
  }
  observe_(as_column(mean_), observations, images_);
  copy(as_column(predicted_), images_);
}

bool Linearization::crosses(std::span<const Bound> bounds) const {
  return std::ranges::any_of(bounds, [&](const Bound& bound) {
    const auto outside = [&](double value) { return value < bound.lower || value > bound.upper; };
    return std::ranges::any_of(points_.row(bound.state), outside) ||
           (noises_ > 0 && std::ranges::any_of(noise_points_.row(bound.state), outside));
  });
}

void Linearization::set_operator(ConstView seen, ConstSpan predicted) {
  seen_.assign(seen);
  seen_view_ = seen_;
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
  other.curved_ = curved_ = rows_.any(other.curved_ || curved_ || differ(wide_, other.wide_, mean_) ||
                                      differ(seen_view_, other.seen_view_, predicted_));
  return curved_;
}

double Linearization::bend_share() {
  if (!curved_ || blind_) return 0;
  const auto share = [&](Index i) {
    const double bend = squared_norm(wide_.row(i).subspan(directions_ + noises_));
    return bend > 0 ? bend / squared_norm(wide_.row(i)) : 0;
  };
  return rows_.sum(share) / static_cast<double>(rows_.all());
}

void Linearization::measure_curvature(const ObservationSet& observations, Curvature& curvature) {
  if (!curved_) return;
  const Vector& error_variance = observations.network->errors.terms[0].variance.held();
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
  for (Index j = 0; j < observations.size(); ++j) add_row(seen_view_.row(j), error_variance[observations.present[j]]);
  if (largest > curvature.share) curvature = {std::ranges::max_element(column_bends_) - column_bends_.begin(), largest};
}

void Linearization::fit_states(const Forecast& forecast, const Component& noise, LinearizationPoint& start,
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
  storage_.resize(forecast.wide.rows(), directions + noises + bends + spare_columns);
  copy(storage_, forecast.wide.columns(0, directions));
  copy(storage_.columns(directions, noises), noise.root);
  copy(storage_.columns(directions + noises, bends), forecast.wide.columns(directions, bends));
  fill(storage_.columns(directions + noises + bends, spare_columns), 0);
  start.restate(storage_.columns(0, directions), mean_);
  wide_ = storage_;
}

// The noise comes at the interval's end, so only the observations of that time see it.
void Linearization::fit_window(const Forecast& forecast, const Component& noise, LinearizationPoint& start,
                               const ObservationSet& observations) {
  const Network& network = *observations.network;
  const Index bends = forecast.wide.cols() - directions_;
  Matrix& rows = passing_.root;
  rows.reset(network.size, wide_.cols());
  copy(rows, forecast.passing_wide.columns(0, directions_));
  copy(rows.columns(directions_ + noises_, bends), forecast.passing_wide.columns(directions_, bends));
  const auto add_at_end = [&](ConstView noises, View values) {
    if (noises.rows() == 0 || noises.cols() == 0) return;
    network.list->bring(noises);
    for (Index j = 0; j < network.size; ++j) {
      if (network.times[j] >= observations.time) network.list->add_to(values.row(j), j, 1, noises);
    }
  };
  add_at_end(noise.root, rows.columns(directions_, noises_));
  add_at_end(as_const_column(noise.mean), as_column(passing_.mean));
  start.restate(rows.columns(0, directions_), passing_.mean);
  seen_.resize(observations.size(), rows.cols());
  for (Index j = 0; j < observations.size(); ++j) {
    copy_scaled(seen_.row(j), 1, rows.row(observations.present[j]));
    predicted_[j] = passing_.mean[observations.present[j]];
  }
  seen_view_ = seen_;
}

// The unscented transform of H(M(start) + noise). The linearization point's shape is triangular, so its last directions
// move the noise alone: their points start from the centre's image, and need no model run. So they are symmetric,
// whatever the rule.
void Linearization::fit_nonlinear_operator(const Forecast& forecast, const Component& noise,
                                           LinearizationPoints& around, const ObservationSet& observations) {
  const Index directions = forecast.directions;
  const Index noises = noise.root.cols();
  const Index bends = forecast.wide.cols() - directions;
  seen_.resize(observations.size(), wide_.cols());

  offset_.assign(wide_.rows(), 0);
  add_scaled(offset_, 1, noise.mean);
  input_root_.reset(wide_.rows(), directions + noises);
  copy(input_root_.columns(directions, noises), noise.root);
  around.joint.place(input_root_, offset_, pushes_);
  rule_.draw(offset_, pushes_.columns(0, directions), forecast.scaling.radius, points_);
  for (Index i = 0; i < points_.rows(); ++i) {
    add_scaled(points_.row(i), 1, forecast.images.row(i));
    offset_[i] += forecast.blind ? forecast.mean[i] : forecast.middle[i];
  }
  observe_(points_, observations, images_);
  rule_.moments(images_, forecast.scaling, predicted_, seen_.columns(0, directions),
                seen_.columns(directions + noises, bends));

  if (noises > 0) {
    draw_sigma_points(offset_, pushes_.columns(directions, noises), forecast.scaling.radius, noise_points_);
    observe_(noise_points_, observations, images_);
    noise_predicted_.resize(observations.size());
    unscented_roots(images_, forecast.scaling, noise_predicted_, seen_.columns(directions, noises),
                    seen_.columns(directions + noises + bends, noises));
    for (Index j = 0; j < observations.size(); ++j) predicted_[j] += noise_predicted_[j] - images_(j, 2 * noises);
  }

  for (Index j = 0; j < observations.size() && !curved_; ++j) {
    const ConstSpan row = seen_.row(j);
    curved_ = is_curved(row.first(directions + noises), squared_norm(row.subspan(directions + noises)), predicted_[j],
                        forecast.scaling.radius);
  }
  curved_ = rows_.any(curved_);
  LinearizationPoint& used = around.joint.is_prior() ? around.start : around.joint;
  used.restate(seen_.columns(0, used.size()), predicted_);
}

}  // namespace sutgsf
