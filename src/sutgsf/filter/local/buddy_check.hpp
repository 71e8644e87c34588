#pragma once

#include "sutgsf/filter/analysis/outlier_update.hpp"
#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/grid/stencil.hpp"

namespace sutgsf {

/// For each observation, the domain that gives it the largest weight, and that weight. -1 where it reaches none.
std::vector<Weighted> nearest_domains(const Neighbourhoods& neighbourhoods, Index observations);

/// Under independent errors, a forecast that is wider than the errors cannot tell an outlier by itself. So the
/// observations that are nearest to the same domain judge each other.
class BuddyCheck {
 public:
  void prepare(const Neighbourhoods& neighbourhoods, const Network& network);
  void judge(const Likelihood& likelihood);
  /// Of each term, for equation j. Empty where the forecast alone is to judge.
  ConstSpan probabilities(Index j) const { return judged_[j] ? update_.probabilities(j) : ConstSpan(); }

 private:
  /// By place in the network; -1 for an observation that reaches no domain.
  std::vector<Index> nearest_domain_;
  std::vector<Index> equations_;
  std::vector<bool> judged_;
  OutlierUpdate update_;
  Coefficients unused_;
};

}  // namespace sutgsf
