#include "support/problems.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

Options many_components(TruncationSolver solver, Index components) {
  return {.components = components,
          .max_rank = 11,
          .inflation = 0.03,
          .localization = 8,
          .local_block = 3,
          .solver = solver};
}

// Both solvers meet the same stack in the first cycle.
TEST(BandSolver, KeepsNearlyAllOfTheExactTruncationsVariance) {
  for (const Index components : {7, 15, 40}) {
    for (const Index every : {1, 8}) {
      const LorenzTwin twin(150, 1, every, components + every);
      const auto kept = [&](TruncationSolver solver) {
        return 1 - twin.run(many_components(solver, components)).back().diagnostics.truncated_share;
      };
      const double share = kept(TruncationSolver::bands) / kept(TruncationSolver::root);
      EXPECT_GT(share, 0.997) << components << " components, every " << every;
      EXPECT_LT(share, 1 + 1e-9);
    }
  }
}

TEST(BandSolver, TracksTheTruthAsWellAsTheExactOne) {
  const LorenzTwin twin(120, 60, 3, 31);
  const double exact = twin.rmse(twin.run(many_components(TruncationSolver::root, 9)));
  EXPECT_LT(exact, 0.5);
  EXPECT_NEAR(twin.rmse(twin.run(many_components(TruncationSolver::bands, 9))) / exact, 1, 0.05);
}

TEST(Cuts, ShareClusteredWorkEvenlyAndLeaveNoRankIdle) {
  Vector work(256, 1);
  std::fill_n(work.begin() + 40, 32, 20);
  for (int ranks = 1; ranks < 20; ++ranks) {
    const std::vector<Index> cuts = cut_by_work(work, ranks);
    ASSERT_EQ(std::ssize(cuts), ranks + 1);
    EXPECT_EQ(std::ranges::adjacent_find(cuts, std::greater_equal<>()), cuts.end());
    EXPECT_LE(most_work(work, cuts), 864.0 / ranks + 20);
  }
}

TEST(Groups, CoverEveryComponentOnceAndEveryRank) {
  for (Index components = 1; components < 12; ++components) {
    for (int ranks = 1; ranks < 40; ++ranks) {
      const Groups groups(components, ranks, 31, 1024);
      Index next_component = 0;
      Index next_rank = 0;
      for (Index group = 0; group < groups.count(); ++group) {
        ASSERT_EQ(groups.components(group, components).first, next_component);
        ASSERT_EQ(groups.ranks(group).first, next_rank);
        next_component = groups.components(group, components).end();
        for (; next_rank < groups.ranks(group).end(); ++next_rank)
          ASSERT_EQ(groups.of_rank(static_cast<int>(next_rank)), group);
      }
      EXPECT_EQ(next_component, components);
      EXPECT_EQ(next_rank, ranks);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
