#include "sutgsf/filter/component/tangent.hpp"

#include "sutgsf/filter/component/iteration.hpp"

namespace sutgsf {
namespace {

constexpr double far_miss = 10;

double deviation(const Linearization& fit, Index state) { return std::sqrt(squared_norm(fit.root().row(state))); }

}  // namespace

bool Tangent::observes(ConstView points, const ObservationSet& observations) {
  try {
    observe_(points, observations, images_);
    return true;
  } catch (const ComponentFailure&) {
    return false;
  }
}

/// The largest residual at the last point that was observed, in standard deviations of its error.
double Tangent::worst_miss(const ObservationSet& observations) {
  const Network& network = *observations.network;
  const Distribution::Term& error = network.errors.terms[network.errors.heaviest()];
  double worst = 0;
  for (Index j = 0; j < observations.size(); ++j) {
    const Index place = observations.present[j];
    if (observations.error_size(j) == 0 || std::ranges::count(network.angles, place, &Angle::index) > 0) continue;
    worst = std::max(worst, std::abs(observations.values[j] - error.mean[place] - images_.row(j).back()) /
                                observations.error_size(j));
  }
  return rows_.largest(worst);
}

// A steep operator, such as a cube near zero, can carry a linear update far past its observation.
bool Tangent::overshoots(const Linearization& fit, const ObservationSet& observations) {
  const double after = worst_miss(observations);
  return overshot_ = after > far_miss && observes(as_const_column(fit.mean()), observations) &&
                     after > 2 * worst_miss(observations);
}

bool Tangent::is_needed(const Linearization& fit, const ObservationSet& observations, ConstSpan posterior_mean) {
  const Network& network = *observations.network;
  overshot_ = false;
  if (network.is_linear()) return false;
  // An odd function looks linear to symmetric points around its middle.
  if (!fit.curved() && !fit.first_order())
    return observes(as_const_column(posterior_mean), observations) && overshoots(fit, observations);
  const auto outside = [&](const Bound& bound) {
    return !(posterior_mean[bound.state] >= bound.lower && posterior_mean[bound.state] <= bound.upper);
  };
  if (rows_.any(fit.crosses(model_.bounds.held()) || std::ranges::any_of(model_.bounds, outside))) return true;
  if (!observes(as_const_column(posterior_mean), observations)) return true;
  if (network.observer->logarithm().argument == nullptr) return overshoots(fit, observations);
  // A logarithm is far from straight once the forecast's deviation is a good part of its mean.
  bool curved = false;
  for (Index j = 0; j < observations.size() && !curved; ++j) {
    const double variance = squared_norm(fit.equivalents().row(j));
    const double moved = images_(j, 0) - fit.predicted()[j];
    curved = variance > square(observations.error_size(j)) && variance + square(moved) > observations.error_size(j);
  }
  return rows_.any(curved);
}

bool Tangent::find_start(const Linearization& fit, const ObservationSet& observations, ConstSpan fallback) {
  // It tries the forecast's mean, the fallback, and then points further out.
  for (const double deviations : {0.0, not_a_number, 1.0, -1.0, 3.0, -3.0}) {
    for (Index i = 0; i < std::ssize(point_); ++i)
      point_[i] = std::isnan(deviations) ? fallback[i] : fit.mean()[i] + deviations * deviation(fit, i);
    for (const auto& [state, lower, upper] : model_.bounds) {
      const double margin = std::min(deviation(fit, state) / 2, (upper - lower) / 4);
      point_[state] = std::clamp(point_[state], lower + margin, upper - margin);
    }
    if (observes(as_column(point_), observations)) return true;
  }
  return false;
}

// Central differences along each column of the forecast's root, and along the way to its mean.
bool Tangent::linearize(Linearization& fit, const ObservationSet& observations) {
  const Index states = std::ssize(point_);
  const Index width = fit.root().cols();
  reach_.resize(states);
  for (Index i = 0; i < states; ++i)
    reach_[i] = std::clamp(std::abs(point_[i]), 1e-3 * deviation(fit, i), deviation(fit, i));
  for (const auto& [state, lower, upper] : model_.bounds)
    reach_[state] = std::min({reach_[state], point_[state] - lower, upper - point_[state]});
  directions_.resize(states, width + 1);
  copy(directions_, fit.root());
  steps_.assign(width + 1, 1);
  for (Index i = 0; i < states; ++i) {
    directions_(i, width) = fit.mean()[i] - point_[i];
    for (Index k = 0; reach_[i] > 0 && k <= width; ++k)
      steps_[k] = std::min(steps_[k], reach_[i] / std::abs(directions_(i, k)));
  }
  copy_scaled(steps_, -1, steps_);
  rows_.peers().largest(steps_);
  copy_scaled(steps_, -1, steps_);
  for (Index i = 0; i < states; ++i) {
    for (Index k = 0; k <= width; ++k) directions_(i, k) *= steps_[k];
  }
  for (const double radius : {1e-2, 1e-4, 1e-6}) {
    draw_sigma_points(point_, directions_, radius, points_);
    if (!observes(points_, observations)) continue;
    slopes_.resize(observations.size(), width + 1);
    predicted_.resize(observations.size());
    for (Index j = 0; j < observations.size(); ++j) {
      for (Index k = 0; k <= width; ++k)
        slopes_(j, k) = (images_(j, k) - images_(j, width + 1 + k)) / (2 * radius * steps_[k]);
      predicted_[j] = images_.row(j).back() + slopes_(j, width);
    }
    fit.set_operator(slopes_.columns(0, width), predicted_);
    return true;
  }
  return false;
}

/// Moves the point that share of the way. Returns false where the operator fails all along it.
bool Tangent::move_towards(ConstSpan goal, double length, const ObservationSet& observations) {
  constexpr int most_halvings = 60;
  last_ = point_;
  for (Index i = 0; i < std::ssize(point_); ++i) point_[i] += length * (goal[i] - last_[i]);
  // Most of the way to a bound at a time, so that differences still have room.
  for (const auto& [state, lower, upper] : model_.bounds)
    point_[state] = std::clamp(point_[state], std::isinf(lower) ? lower : std::lerp(last_[state], lower, 0.9),
                               std::isinf(upper) ? upper : std::lerp(last_[state], upper, 0.9));
  for (int halvings = 0; !observes(as_column(point_), observations) || worst_miss(observations) > most_miss_;
       ++halvings) {
    if (halvings == most_halvings) return false;
    for (Index i = 0; i < std::ssize(point_); ++i) point_[i] = (point_[i] + last_[i]) / 2;
  }
  return true;
}

bool Tangent::find_mode(Linearization& fit, const ObservationSet& observations, ConstSpan fallback,
                        const Vector& posterior_mean, FunctionRef<> analyse) {
  constexpr int most_steps = 60;
  point_.resize(fallback.size());
  if (!find_start(fit, observations, fallback) || !linearize(fit, observations)) return false;
  most_miss_ = std::max(2 * worst_miss(observations), far_miss);
  // The operator may be flat at the forecast's mean, but the update has found the right way.
  if (std::exchange(overshot_, false) &&
      (!move_towards(posterior_mean, 1, observations) || !linearize(fit, observations)))
    return false;
  // The steps get shorter where the change grows, and longer again where it falls.
  double length = 1;
  double last_change = infinity;
  const auto locate = [&](Index /*step*/) {
    analyse();
    expected_.resize(observations.size());
    copy(as_column(expected_), images_.columns(images_.cols() - 1, 1));
    if (!move_towards(posterior_mean, length, observations)) return 0.0;
    double change = 0;
    for (Index j = 0; j < observations.size(); ++j)
      change =
          std::max(change, std::abs(images_(j, 0) - expected_[j]) /
                               (observations.error_size(j) + 1e-6 * std::sqrt(squared_norm(fit.equivalents().row(j)))));
    change = rows_.largest(change);
    const double taken = length;
    length = change > std::exchange(last_change, change) ? std::max(length / 2, 0.1) : std::min(1.5 * length, 1.0);
    return change / taken;
  };
  Index damped = 0;
  const auto refit = [&](Index /*step*/) { return linearize(fit, observations); };
  if (iterate({most_steps, 1e-2}, damped, locate, refit, [] {}) == most_steps) analyse();
  return true;
}

}  // namespace sutgsf
