#include "sutgsf/observation/prediction.hpp"

#include "sutgsf/math/unscented.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

void Prediction::add_errors(const ObservationSet& observations) {
  const Network& network = *observations.network;
  const bool multiplies = network.observer->logarithm().argument != nullptr;
  for (Index place = 0, j = 0; place < network.size; ++place) {
    const bool present = j < observations.size() && observations.present[j] == place;
    const double scale = present ? square(observations.error_scale(j++)) : 1;
    // Of the error v, or of exp(v) where it multiplies.
    const auto moments = [&](const Distribution::Term& term) {
      const double spread = scale * term.variance[place];
      const double middle = multiplies ? std::exp(term.mean[place] + spread / 2) : term.mean[place];
      return std::pair(middle, multiplies ? square(middle) * std::expm1(spread) : spread);
    };
    double error_mean = 0;
    double error_variance = 0;
    for (const Distribution::Term& term : network.errors.terms) error_mean += term.weight * moments(term).first;
    for (const Distribution::Term& term : network.errors.terms)
      error_variance += term.weight * (moments(term).second + square(moments(term).first - error_mean));
    variance[place] =
        multiplies ? variance[place] * (square(error_mean) + error_variance) + square(mean[place]) * error_variance
                   : variance[place] + error_variance;
    mean[place] = multiplies ? mean[place] * error_mean : mean[place] + error_mean;
  }
}

void Prediction::show(const Network& network, Estimate& estimate) const {
  estimate.observation_mean = mean;
  wrap(network.angles, estimate.observation_mean);
  estimate.observation_std = variance;
  for (double& value : estimate.observation_std) value = std::sqrt(value);
}

void Predictor::operator()(const Network& network, double time, ConstSpan mean, ConstView root,
                           Prediction& prediction) {
  const auto [argument, offset] = network.observer->logarithm();
  ObservationOperator& observer = argument != nullptr ? *argument : *network.observer;
  prediction.mean.resize(network.size);
  prediction.variance.resize(network.size);
  if (const Lazy<Index>& states = observer.selection(); !states.empty()) {
    for (Index j = 0; j < network.size; ++j) {
      prediction.mean[j] = mean[states[j]];
      prediction.variance[j] = squared_norm(root.row(states[j]));
    }
  } else {
    if (observer.is_linear()) {
      seen_.resize(network.size, root.cols());
      model_.observe(observer, root, time, seen_);
      model_.observe(observer, as_const_column(mean), time, as_column(prediction.mean));
    } else {
      transform(observer, network, time, mean, root, prediction);
    }
    for (Index j = 0; j < network.size; ++j) prediction.variance[j] = squared_norm(seen_.row(j));
  }
  add_scaled(prediction.mean, 1, offset);
}

void Predictor::transform(ObservationOperator& observer, const Network& network, double time, ConstSpan mean,
                          ConstView root, Prediction& prediction) {
  if (root.cols() > root.rows() && !rows_.banded()) {
    square_.resize(root.rows(), root.rows());
    triangularize_(root, square_);
    root = square_;
  }
  const Index directions = root.cols();
  // A quadratic along one direction gets its variance right with radius^2 + excess = 2.
  SigmaScaling scaling{1, 1};
  for (int narrowings = 0; narrowings <= 4; ++narrowings, scaling.radius /= 2) {
    scaling.excess = 2 - square(scaling.radius);
    draw_sigma_points(mean, root, scaling.radius, points_);
    images_.resize(network.size, points_.cols());
    model_.observe(observer, points_, time, images_);
    if (!rows_.any(!all_finite(images_))) break;
  }
  for (const Angle& angle : network.angles) unwrap(images_.row(angle.index), angle.period);
  seen_.resize(network.size, 2 * directions);
  unscented_roots(images_, scaling, prediction.mean, seen_.columns(0, directions),
                  seen_.columns(directions, directions));
}

}  // namespace sutgsf
