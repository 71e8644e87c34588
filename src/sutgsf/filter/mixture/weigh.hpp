#pragma once

#include "sutgsf/filter/core/messages.hpp"

namespace sutgsf {

/// All of them, or with `weighted` those that have any weight.
Branches list_branches(std::span<Outcome> outcomes, bool weighted, std::vector<Branch*>& list);

/// Sets each branch's posterior weight, beta_s ~ gamma_s N(y; prediction_s, S_s), in log space. Returns the
/// mixture's log-likelihood, and the weighted mean of the other figures. Where no branch can explain the
/// observation, the log-likelihood is minus infinity and the weights are not set.
InnovationStatistics weigh(Branches branches, Rows& rows, Vector& scratch);

double total_weight(Branches branches);
double total_weight_at(Branches branches, Index state);

/// The branches' mean, with their weights scaled to sum to one.
void weighted_mean(Branches branches, Vector& mean);

/// [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] side by side: a root of the mixture's covariance.
void stack_roots(Branches branches, ConstSpan mean, Matrix& stacked);
/// A single branch is its own stack.
inline Index stacked_columns(Index branches, Index columns) {
  return branches > 1 ? branches * (columns + 1) : columns;
}

/// Both of these for the branches' `start`, whose rows may be the states several times over.
void merge_starts(Branches branches, Vector& mean, Matrix& stacked);

}  // namespace sutgsf
