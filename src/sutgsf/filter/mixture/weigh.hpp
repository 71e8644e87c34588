#pragma once

#include "sutgsf/filter/core/outcome.hpp"

namespace sutgsf {

/// Lists all the outcomes' branches, or with `weighted` only those that have any weight.
Branches list_branches(std::span<Outcome> outcomes, bool weighted, std::vector<Branch*>& list);

/// Sets each branch's posterior weight, beta_s ~ gamma_s N(y; prediction_s, S_s), in log space. Returns the
/// mixture's log-likelihood, and the weighted means of the other statistics. Where no branch can explain the
/// observation, the log-likelihood is minus infinity and the weights are not set.
InnovationStatistics weigh(Branches branches, Rows& rows, Vector& scratch);

double total_weight(Branches branches);
double total_weight_at(Branches branches, Index state);

/// The branches' mean, with their weights scaled to sum to one.
void weighted_mean(Branches branches, Vector& mean);

/// These rows of [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] side by side, which is a root of the mixture's covariance.
void stack_roots(Branches branches, ConstSpan mean, Range rows, Matrix& stacked);
inline void stack_roots(Branches branches, ConstSpan mean, Matrix& stacked) {
  stack_roots(branches, mean, {0, std::ssize(mean)}, stacked);
}
Index stacked_columns(Branches branches);

/// The weighted mean and the stacked root of the branches' pasts, whose rows may be the states several times over.
void merge_pasts(Branches branches, Vector& mean, Matrix& stacked);

}  // namespace sutgsf
