#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Moves a weighted sample within two bounds, and keeps its order, its mean, and as much of its variance as the bounds
/// allow. The result is the sample shifted, stretched, and then clamped.
class BoundedSample {
 public:
  /// A sample that lies within the bounds stays as it is. One whose mean lies beyond a bound ends all on that bound.
  void confine(Span values, ConstSpan weights, double lower, double upper);

 private:
  Vector given_;
  /// Whether each value has been put on a bound.
  std::vector<bool> fixed_;
};

}  // namespace sutgsf
