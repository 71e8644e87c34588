#pragma once

#include <functional>

#include "sutgsf/filter/gaussian_sum_filter.hpp"
#include "sutgsf/study/feed.hpp"
#include "sutgsf/study/tally.hpp"

namespace sutgsf {

/// Collective. Assimilates every row of the root's feed, and shows the root each row with its estimate.
void assimilate_all(GaussianSumFilter& filter, Team& team, Feed* feed,
                    const std::function<void(const Row&, const Estimate&)>& observer);

struct Evaluation {
  /// On the root alone.
  Tally tally;
  PhaseClock clock;
};

/// Collective. Runs a case without writing anything.
Evaluation evaluate(Case& run_case, Team& team);

}  // namespace sutgsf
