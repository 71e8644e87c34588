#include "sutgsf/study/run/evaluate.hpp"

#include "sutgsf/study/library/make_filter.hpp"
#include "sutgsf/study/run/stop_signal.hpp"

namespace sutgsf {

void assimilate_all(GaussianSumFilter& filter, Team& team, Feed& feed, const Observer& observer) {
  Row row;
  for (bool more = true; more && feed.next(row);) {
    row.list       ? filter.assimilate(row.time, *row.list)
    : row.in_parts ? filter.assimilate(*row.in_parts)
                   : filter.assimilate(row.time, row.values, row.errors);
    const bool stopping = stop_requested(team);
    team.from_leader([&] { more = observer(row, filter.whole_estimate(), stopping); }, more);
  }
}

Evaluation evaluate(Case& run_case, Team& team) {
  const std::unique_ptr<Feed> feed = make_feed(run_case, team);
  const std::unique_ptr<GaussianSumFilter> filter =
      make_filter(run_case.system, run_case.settings, team, run_case.workload());
  const Index times = feed->times();
  Tally tally;
  assimilate_all(*filter, team, *feed, [&](const Row& row, const WholeEstimate& estimate, bool /*stopping*/) {
    if (run_case.twin)
      tally.score(run_case.system.model, estimate, row.truth, tally.cycles() >= run_case.twin->burn_in);
    tally.add(estimate.own.diagnostics, times);
    return true;
  });
  return {tally, filter->clock()};
}

}  // namespace sutgsf
