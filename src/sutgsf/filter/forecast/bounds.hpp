#pragma once

#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/math/component.hpp"
#include "sutgsf/model/model.hpp"

// The filter stays in the user's units. Sigma points move closer until they fit within the bounds, and an
// estimate that presses on a bound is cut off there. Bounds that are far away thus change nothing.
namespace sutgsf {

/// Moves the centre far enough inside the bounds to leave the points room. Returns the largest radius, up to
/// `radius`, at which they stay inside, and within half a turn of the centre in every angle.
double fit_within_limits(const Model& model, SigmaRule& rule, Span centre, ConstView root, double radius);

struct Moments {
  double mean = 0;
  double std = 1;
};

/// The moments of a standard normal variable between the two limits.
Moments truncated_normal(double lower, double upper);

/// Where a mean is outside a bound or nearly at it, gives a Gaussian the moments of its part inside.
class BoundsCut {
 public:
  /// With `correlated`, the other states follow by their correlations, at a cost of the whole root for each bound.
  BoundsCut(const Model& model, bool correlated) : model_(model), correlated_(correlated) {}

  /// Says that the next Gaussian to be cut is an update of this one, which has the moments of given members.
  /// A state that the update has left alone is then not cut, and one whose members are skewed keeps its mean.
  void set_start(ConstSpan mean, ConstView root);
  /// The smoother's `past`, if there is any, follows as the other states do.
  void operator()(Component& gaussian, Component* past = nullptr);

 private:
  void cut_one(Index b, bool correlated, Component& gaussian, Component* past);

  const Model& model_;
  bool correlated_;
  /// The start's moments in each bounded state, or empty where there is no start.
  std::vector<Moments> start_;
  Vector direction_;
};

}  // namespace sutgsf
