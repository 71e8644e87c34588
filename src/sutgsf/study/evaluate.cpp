#include "sutgsf/study/evaluate.hpp"

#include "sutgsf/study/make_filter.hpp"

namespace sutgsf {

// The root reads and writes between cycles; a failure there reaches the other ranks with the next row.
void assimilate_all(GaussianSumFilter& filter, Team& team, Feed* feed,
                    const std::function<void(const Row&, const Estimate&)>& observer) {
  Row row;
  const Estimate* estimate = nullptr;
  for (bool more = true;;) {
    const auto show_and_read = [&] {
      if (estimate != nullptr) observer(row, *estimate);
      more = feed->next(row);
    };
    team.from_root(show_and_read, more);
    if (!more) return;
    estimate = &filter.assimilate(row.time, row.values, row.errors);
  }
}

Evaluation evaluate(Case& run_case, Team& team) {
  std::unique_ptr<Feed> feed;
  team.from_root([&] { feed = make_feed(run_case); });
  const std::unique_ptr<GaussianSumFilter> filter = make_filter(run_case.system, run_case.settings, team);
  const Index times = feed ? feed->times() : 0;
  Tally tally;
  assimilate_all(*filter, team, feed.get(), [&](const Row& row, const Estimate& estimate) {
    if (run_case.twin)
      tally.score(run_case.system.model, estimate, row.truth, tally.cycles() >= run_case.twin->burn_in);
    tally.add(estimate.diagnostics, times);
  });
  return {tally, filter->clock()};
}

}  // namespace sutgsf
