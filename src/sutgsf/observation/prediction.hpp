#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/observation/observation_set.hpp"

namespace sutgsf {

/// The mean and variance at each place of a network, in the units that were read: before any logarithm.
struct Prediction {
  Vector mean, variance;

  /// From what the operator gives to what a sensor would read. The set's error sizes count where it has them.
  void add_errors(const ObservationSet& observations);
  /// As the estimate's observation_mean and observation_std.
  void show(const Network& network, Estimate& estimate) const;
  void transfer(Packet& packet) { packet(mean, variance); }
};

/// What the operator makes of a Gaussian: exactly where it is linear, and by the unscented transform elsewhere.
class Predictor {
 public:
  Predictor(Model& model, Rows& rows) : model_(model), rows_(rows) {}

  /// NaN where the operator fails.
  void operator()(const Network& network, double time, ConstSpan mean, ConstView root, Prediction& prediction);

 private:
  void transform(ObservationOperator& observer, const Network& network, double time, ConstSpan mean, ConstView root,
                 Prediction& prediction);

  Model& model_;
  Rows& rows_;
  Matrix square_, points_, images_, seen_;
  Triangularizer triangularize_;
};

}  // namespace sutgsf
