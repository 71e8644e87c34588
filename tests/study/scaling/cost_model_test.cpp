#include "sutgsf/study/scaling/cost_model.hpp"

#include "support/plain.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

/// A made-up machine, for rank 10 and so 21 points, on one rank or two. Rank 0 has the smaller share, and waits.
Measurement on_plain_machine(Index states, Index components, Index ranks) {
  const auto n = static_cast<double>(states);
  const auto m = static_cast<double>(components);
  const bool group = ranks > components;
  const double own = group ? 1 : std::floor(m / static_cast<double>(ranks));
  const double forecast = 1e-8 * n * (group ? 11 : 21);
  const double update = 1e-9 * n * 100 / (group ? 2 : 1) + 2e-9 * n * 10;
  const double waiting = (std::ceil(m / static_cast<double>(ranks)) - own) * (forecast + update);
  const double bytes = ranks == 1 ? 0 : 8 * n * (m + 14 + 21 * (group ? 1 : m - own));
  const double in_series = bytes - (group ? 8 * n * 21 / 2 : 0);  // a group's two halves cross
  return {{states, components, ranks, 10, n},
          {1e-10 * n * (m + 10), own * forecast, own * update, 1e-9 * m * n, 2e-10 * m * n * 21,
           3e-11 * n * square(21 * m), waiting + 1e-10 * in_series},
          bytes};
}

CostModel fitted_model() {
  std::vector<Measurement> runs;
  for (const Index states : {1000, 4000}) {
    for (const Index components : {1, 2, 3, 4}) {
      for (const Index ranks : {1, 2}) runs.push_back(on_plain_machine(states, components, ranks));
    }
  }
  return {runs, {.forecast = true, .update = true}};
}

TEST(CostModel, PredictsLargerRunsOfAMachineThatFollowsIt) {
  const CostModel model = fitted_model();
  for (const Measurement& run :
       {on_plain_machine(50000, 9, 2), on_plain_machine(9000, 16, 1), on_plain_machine(9000, 1, 2)}) {
    EXPECT_NEAR(model.predict(run.shape).total() / run.total(), 1, 1e-3);
    EXPECT_NEAR(model.predict(run.shape).bytes, run.bytes, 1e-3 * run.bytes);
  }
}

TEST(CostModel, AddsTheNetworkAndFindsTheRootsLimit) {
  const CostModel model = fitted_model();
  const Measurement run = on_plain_machine(4000, 2, 2);
  // Four broadcasts and one outcome, of two messages each.
  EXPECT_NEAR(model.predict(run.shape, Interconnect{1e-3, 1e9}).total() - run.total(), 10 * 1e-3 + run.bytes / 1e9,
              1e-6);
  // One component takes 3.3e-7 s for each state. The truncation takes 1.3e-8 m^2, and the rest of the root 2e-8 m.
  EXPECT_FALSE(model.predict({4000, 4, 4, 10, 4000}).leader_limits());
  EXPECT_TRUE(model.predict({4000, 5, 5, 10, 4000}).leader_limits());
}

TEST(CostModel, SendsAGroupsPartsOnceAroundItsRing) {
  const CostModel model = fitted_model();
  const Shape eight{4000, 1, 8, 10, 4000};
  // Three exchanges of seven steps with two messages each, and all of the 21 points but a rank's own eighth.
  EXPECT_NEAR(model.predict(eight, Interconnect{1e-3, 1e9}).shared - model.predict(eight).shared,
              42 * 1e-3 + 8 * 4000 * 21 * (7.0 / 8) / 1e9, 1e-6);
}

}  // namespace
}  // namespace sutgsf::test
