#pragma once

#include "sutgsf/math/eigenpairs.hpp"

namespace sutgsf {

/// A covariance's leading directions, with each state in units of its own deviation.
class PrincipalAxes {
 public:
  /// Keeps `count` of them, and gives each at least the variance `floor`. Reads the upper triangle.
  void compute(ConstView covariance, Index count, double floor);

  ConstView root() const { return root_; }
  /// inverse root = I, but for directions with no more than rounding.
  ConstView inverse() const { return inverse_; }

 private:
  Vector units_;
  Matrix scaled_, root_, inverse_;
  Eigenpairs pairs_;
};

}  // namespace sutgsf
