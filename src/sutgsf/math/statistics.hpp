#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// The statistics of a sample. Each is NaN if there are too few values to define it.
struct Sample {
  double mean;
  /// The standard deviation, with the divisor N - 1 in the variance.
  double deviation;
  /// The standard error of the mean.
  double standard_error;
};

/// Values that are NaN are left out.
Sample describe_sample(ConstSpan values);

/// Returns the x >= 0 that minimizes |A x - b|. A should have only a few columns, which may be linearly dependent.
Vector fit_nonnegative(const std::vector<Vector>& rows, ConstSpan b);

}  // namespace sutgsf
