#pragma once

#include "sutgsf/filter/analysis/departures.hpp"
#include "sutgsf/filter/analysis/transform.hpp"
#include "sutgsf/filter/core/outcome.hpp"

namespace sutgsf {

/// One scalar observation under a mixture of errors, with its branches merged into one Gaussian.
struct ScalarUpdate {
  double log_likelihood = 0;
  /// The mean moves by the state's covariance with the equivalent, times this.
  double score = 0;
  /// The mean over the branches of 1 / S.
  double precision = 0;
  /// The covariance falls by the outer product of that same covariance, times this. It may be negative.
  double shrink = 0;
  /// 1 - shrink P, the share of the equivalent's variance P that remains.
  double remaining = 1;
  /// The mean over the branches of R / S.
  double error_share = 0;
  double misfit = 0;
  double standardized = 0;
  double outlier_probability = 0;
};

/// The update by observation j, whose equivalent has this innovation and this variance. Where other observations have
/// helped to judge which term its error is from, `probabilities` has the result.
ScalarUpdate scalar_update(const ObservationErrors& errors, Index j, double innovation, double variance,
                           ConstSpan probabilities = {});
/// The same under one term of a mixture. Its log-likelihood includes the term's weight.
ScalarUpdate update_under_term(const ObservationErrors& errors, Index j, Index term, double innovation,
                               double variance);

}  // namespace sutgsf
