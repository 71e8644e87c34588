#pragma once

#include "sutgsf/math/eigenpairs.hpp"

namespace sutgsf {

/// The leading eigenvectors of a covariance, computed with each state in units of its own standard deviation.
class PrincipalAxes {
 public:
  /// Keeps `count` directions, and gives each a scaled variance of at least `floor`. Reads the upper triangle.
  void compute(ConstView covariance, Index count, double floor);

  ConstView root() const { return root_; }
  /// A left inverse of the root. Its rows are zero for directions whose variance is at the level of rounding.
  ConstView inverse() const { return inverse_; }

 private:
  Vector units_;
  Matrix scaled_, root_, inverse_;
  Eigenpairs pairs_;
};

}  // namespace sutgsf
