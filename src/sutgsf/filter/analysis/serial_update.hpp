#pragma once

#include "sutgsf/filter/analysis/likelihood.hpp"

namespace sutgsf {

/// The posterior of z ~ N(0, I): z = shift + transform z'.
struct Coefficients {
  Vector shift;
  Matrix transform;
};

/// One scalar observation under a mixture of errors, with its branches merged into one Gaussian.
struct ScalarUpdate {
  double log_likelihood = 0;
  /// The mean moves by the state's covariance with the prediction, times this.
  double score = 0;
  /// The mean over the branches of 1 / S.
  double precision = 0;
  /// The covariance falls by the outer product of that same covariance, times this. It may be negative.
  double shrink = 0;
  /// 1 - shrink P, the share of the prediction's variance P that remains.
  double remaining = 1;
  /// The mean over the branches of R / S.
  double error_share = 0;
  double misfit = 0;
  double standardized = 0;
  double outlier_probability = 0;
};

/// `variance` is the prediction's, and `innovation` is that of equation j.
ScalarUpdate scalar_update(const Likelihood& likelihood, Index j, double innovation, double variance);

/// Potter's update, one observation at a time. It inverts nothing and squares no root, so it serves exact
/// observations and very wide priors; and it can branch over a mixture of errors for each observation.
class SerialUpdate {
 public:
  InnovationStatistics operator()(const Likelihood& likelihood, Coefficients& posterior, Vector& outlier_probability);

 private:
  Vector row_, gain_;
};

}  // namespace sutgsf
