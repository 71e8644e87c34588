#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Each figure is NaN where there are too few values for it.
struct Sample {
  double mean;
  /// By 1 / (N - 1).
  double deviation;
  /// Of the mean.
  double standard_error;
};

/// Leaves out NaN.
Sample describe_sample(ConstSpan values);

/// The x >= 0 that minimizes |A x - b|, for a few columns, which may depend on each other.
Vector fit_nonnegative(const std::vector<Vector>& rows, ConstSpan b);

}  // namespace sutgsf
