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

std::unique_ptr<CostModel> fitted_model() {
  std::vector<Measurement> runs;
  for (const Index states : {1000, 4000}) {
    for (const Index components : {1, 2, 3, 4}) {
      for (const Index ranks : {1, 2}) runs.push_back(on_plain_machine(states, components, ranks));
    }
  }
  return fit_root_costs({runs}, {.forecast = true, .update = true});
}

TEST(CostModel, PredictsLargerRunsOfAMachineThatFollowsIt) {
  const auto model = fitted_model();
  for (const Measurement& run :
       {on_plain_machine(50000, 9, 2), on_plain_machine(9000, 16, 1), on_plain_machine(9000, 1, 2)}) {
    EXPECT_NEAR(model->predict(run.shape, {}).total() / run.total(), 1, 1e-3);
    EXPECT_NEAR(model->predict(run.shape, {}).bytes, run.bytes, 1e-3 * run.bytes);
  }
}

TEST(CostModel, AddsTheNetworkAndFindsTheRootsLimit) {
  const auto model = fitted_model();
  const Measurement run = on_plain_machine(4000, 2, 2);
  // Four broadcasts and one outcome, of two messages each.
  EXPECT_NEAR(model->predict(run.shape, Interconnect{1e-3, 1e9}).total() - run.total(), 10 * 1e-3 + run.bytes / 1e9,
              1e-6);
  // One component takes 3.3e-7 s for each state. The truncation takes 1.3e-8 m^2, and the rest of the root 2e-8 m.
  const auto unshared = [&](Index count) {
    const Cost cost = model->predict({4000, count, count, 10, 4000}, {});
    return cost.unshared / cost.total();
  };
  EXPECT_LT(unshared(4), 0.5);
  EXPECT_GT(unshared(5), 0.5);
}

TEST(CostModel, SendsAGroupsPartsOnceAroundItsRing) {
  const auto model = fitted_model();
  const Shape eight{4000, 1, 8, 10, 4000};
  // Three exchanges of seven steps with two messages each, and all of the 21 points but a rank's own eighth.
  EXPECT_NEAR(model->predict(eight, Interconnect{1e-3, 1e9}).shared - model->predict(eight, {}).shared,
              42 * 1e-3 + 8 * 4000 * 21 * (7.0 / 8) / 1e9, 1e-6);
}

/// A made-up machine in bands, with rank 10 and powers of two for all sizes. Its links take no time.
Measurement in_plain_bands(Index states, Index components, Index ranks, bool decomposes) {
  const auto n = static_cast<double>(states);
  const double share = n * static_cast<double>(components) / static_cast<double>(ranks);
  const double members = std::max(static_cast<double>(ranks) / static_cast<double>(components), 1.0);
  const double runs = share * (decomposes ? 21 : members * std::ceil(21 / members));
  const double leaders = share * (decomposes ? 21 : members * std::floor(21 / members));
  return {
      {states, components, ranks, 10, n},
      {0, 1e-7 * leaders, 1e-6 * share, 0, 0,
       1e-9 * std::pow(components > 1 ? 21.0 * static_cast<double>(components) : 20.0, 3), 1e-7 * (runs - leaders)}};
}

TEST(CostModel, InBandsPredictsManyRanksAndNamesTheirLimit) {
  for (const bool decomposes : {false, true}) {
    std::vector<Measurement> runs;
    for (const Index components : {1, 4}) {
      for (const Index ranks : {1, 2, 4, 8, 16}) runs.push_back(in_plain_bands(1 << 17, components, ranks, decomposes));
    }
    const auto model = fit_band_costs({runs}, {.model_decomposes = decomposes});
    const Measurement large = in_plain_bands(1 << 30, 4, 1024, decomposes);
    const Cost cost = model->predict(large.shape, {});
    EXPECT_NEAR(cost.total() / large.total(), 1, 1e-3);
    EXPECT_THAT(cost.limit, testing::HasSubstr(decomposes ? "share of the truncation" : "model on whole states"));
  }
}

}  // namespace
}  // namespace sutgsf::test
