#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

/// Sets each term's posterior weight, beta_s ~ gamma_s N(y; prediction_s, S_s), in log space. Returns the
/// mixture's log-likelihood, and the weighted mean of the other figures. Where no term can explain the
/// observation, the log-likelihood is minus infinity and the weights are not set.
Fit weigh(TermList terms);

double total_weight(TermList terms);
double total_weight_at(TermList terms, Index state);

/// The terms' mean, with their weights scaled to sum to one.
void weighted_mean(TermList terms, Vector& mean);

/// [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] side by side: a root of the mixture's covariance.
void stack_roots(TermList terms, ConstSpan mean, Matrix& stacked);

}  // namespace sutgsf
