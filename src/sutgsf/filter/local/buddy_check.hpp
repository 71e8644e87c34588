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
  /// It keeps what it finds of the sites, so other sites need a new object.
  void judge(const Departures& departures, const Neighbourhoods& neighbourhoods);
  /// The probability of each term for observation j. It is empty where the forecast alone is to judge.
  ConstSpan probabilities(Index j) const { return judged_[j] ? update_.probabilities(j) : ConstSpan(); }

 private:
  /// The nearest domain of each site, or -1 for one that reaches none.
  std::vector<Index> nearest_domain_;
  std::vector<Index> equations_;
  std::vector<bool> judged_;
  OutlierUpdate update_;
  /// Results of the update that the check has no use for.
  Transform transform_;
  Vector outlier_probability_;
};

}  // namespace sutgsf
