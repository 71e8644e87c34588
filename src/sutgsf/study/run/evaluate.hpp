#pragma once

#include <functional>

#include "sutgsf/filter/cycle/gaussian_sum_filter.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/tally.hpp"

namespace sutgsf {

/// Sees a row with its estimate, and whether a signal asks to stop. Returns whether to go on.
using Observer = std::function<bool(const Row&, const WholeEstimate&, bool stopping)>;

/// Collective. Assimilates the feed's rows, and shows each to the leader's observer.
void assimilate_all(GaussianSumFilter& filter, Team& team, Feed& feed, const Observer& observer);

struct Evaluation {
  /// On the leader alone.
  Tally tally;
  PhaseClock clock;
};

/// Collective. Runs a case without writing anything.
Evaluation evaluate(Case& run_case, Team& team);

}  // namespace sutgsf
