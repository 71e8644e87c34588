#include "sutgsf/study/run/evaluate.hpp"

#include "sutgsf/study/library/make_filter.hpp"
#include "sutgsf/study/run/stop_signal.hpp"

namespace sutgsf {

// The leader reads and writes between cycles; a failure there reaches the other ranks with the next row.
void assimilate_all(GaussianSumFilter& filter, Team& team, Feed* feed, const Observer& observer) {
  Row row;
  const Estimate* estimate = nullptr;
  bool listed = false;
  for (bool more = true;;) {
    const bool stopping = stop_requested(team);
    const auto show_and_read = [&] {
      more = (estimate == nullptr || observer(row, *estimate, stopping)) && feed->next(row);
      listed = row.list.has_value();
    };
    team.from_leader(show_and_read, more, listed);
    if (!more) return;
    if (listed && !row.list) row.list.emplace();
    estimate =
        row.list ? &filter.assimilate(row.time, *row.list) : &filter.assimilate(row.time, row.values, row.errors);
  }
}

Evaluation evaluate(Case& run_case, Team& team) {
  std::unique_ptr<Feed> feed;
  team.from_leader([&] { feed = make_feed(run_case); });
  const std::unique_ptr<GaussianSumFilter> filter =
      make_filter(run_case.system, run_case.settings, team, run_case.workload());
  const Index times = feed ? feed->times() : 0;
  Tally tally;
  assimilate_all(*filter, team, feed.get(), [&](const Row& row, const Estimate& estimate, bool /*stopping*/) {
    if (run_case.twin)
      tally.score(run_case.system.model, estimate, row.truth, tally.cycles() >= run_case.twin->burn_in);
    tally.add(estimate.diagnostics, times);
    return true;
  });
  return {tally, filter->clock()};
}

}  // namespace sutgsf
