#pragma once

#include "sutgsf/filter/analysis/likelihood.hpp"

namespace sutgsf {

/// The posterior of z ~ N(0, I): z = shift + transform z'.
struct Coefficients {
  Vector shift;
  Matrix transform;
  /// Scratch for `update`.
  Vector gain = {};

  void reset(Index width);
  /// Potter's step for one prediction h' z, with `row` = T' h. The three figures are those of ScalarUpdate.
  void update(ConstSpan row, double score, double shrink, double remaining);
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

/// `variance` is the prediction's, and `innovation` is that of equation j. Where other observations have had a say in
/// which term its error is from, `probabilities` has their verdict.
ScalarUpdate scalar_update(const Likelihood& likelihood, Index j, double innovation, double variance,
                           ConstSpan probabilities = {});
/// Under one term of independent errors. Its log-likelihood includes the term's weight.
ScalarUpdate update_under_term(const Likelihood& likelihood, Index j, Index term, double innovation, double variance);

/// Potter's update, one observation at a time. It inverts nothing and squares no root, so it serves exact
/// observations and very wide priors.
class SerialUpdate {
 public:
  InnovationStatistics operator()(const Likelihood& likelihood, Coefficients& posterior);

 private:
  Vector row_;
};

}  // namespace sutgsf
