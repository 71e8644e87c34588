#pragma once

#include "sutgsf/filter/forecast/linearization.hpp"

namespace sutgsf {

/// Sigma points cannot fit an operator near its edge, a logarithm's zero or a bound, or where it turns steep: they fall
/// over it, or the update does. There the operator is replaced by its tangent at the posterior's mode, which
/// Gauss-Newton steps find without any model run.
class Tangent {
 public:
  explicit Tangent(const Context& context) : model_(context.system.model), rows_(context.rows), observe_(context) {}

  /// Whether the update that `fit` gave has met an edge.
  bool is_needed(const Linearization& fit, const ObservationSet& observations, ConstSpan posterior_mean);
  /// Calls `analyse`, which must set `posterior_mean` from the fit, until that settles. Returns false where the
  /// operator fails all around the forecast, and at the `fallback` state too.
  bool find_mode(Linearization& fit, const ObservationSet& observations, ConstSpan fallback,
                 const Vector& posterior_mean, FunctionRef<> analyse);

 private:
  bool observes(ConstView points, const ObservationSet& observations);
  double worst_miss(const ObservationSet& observations);
  bool overshoots(const Linearization& fit, const ObservationSet& observations);
  bool find_start(const Linearization& fit, const ObservationSet& observations, ConstSpan fallback);
  bool move_towards(ConstSpan goal, double length, const ObservationSet& observations);
  bool linearize(Linearization& fit, const ObservationSet& observations);

  Model& model_;
  Rows& rows_;
  PresentOperator observe_;
  /// No step may leave a larger residual than this.
  double most_miss_ = 0;
  bool overshot_ = false;
  Vector point_, last_, reach_, steps_, expected_, predicted_;
  Matrix directions_, points_, images_, slopes_;
};

}  // namespace sutgsf
