#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

double mean_of(const std::vector<Estimate>& estimates, double Diagnostics::* field) {
  return total(estimates, field) / static_cast<double>(estimates.size());
}

TEST(Budget, GivesTheKalmanFilterOnALinearProblem) {
  Random random = seeded(41);
  for (const Index runs : {6, 8, 9, 30, 500}) {
    const LinearProblem linear(4, 2, random);
    Filter budgeted(linear.problem(), {.model_runs = runs});
    Filter exact(linear.problem());
    for (int time = 1; time <= 12; ++time) {
      const Vector values{random.normal(), random.normal()};
      const Estimate& got = budgeted.assimilate(time, values);
      const Estimate& wanted = exact.assimilate(time, values);
      ASSERT_TRUE(close(got.mean, wanted.mean, 1e-7)) << runs << " runs, at " << time;
      ASSERT_TRUE(close(got.std, wanted.std, 1e-7));
    }
  }
}

TEST(Budget, IsKeptOnAverageWhateverTheProblem) {
  for (const Index every : {1, 4, 9}) {
    const LorenzTwin twin(12, 150, every, 42 + every);
    for (const Index runs : {9, 14, 25, 60, 300}) {
      for (const std::optional<double> half_width : {std::optional<double>(), {3}}) {
        const double used =
            mean_of(twin.run({.localization = half_width, .model_runs = runs}), &Diagnostics::model_runs);
        EXPECT_LE(used, 1.02 * static_cast<double>(runs)) << "every " << every;
      }
    }
  }
}

TEST(Budget, BuysDirectionsWhereTheProblemIsWideAndPassesWhereItIsCurved) {
  const LorenzTwin often(40, 150, 1, 43);
  const LorenzTwin seldom(40, 60, 6, 43);
  const std::vector<Estimate> wide = often.run({.model_runs = 90});
  const std::vector<Estimate> curved = seldom.run({.model_runs = 90});
  EXPECT_EQ(wide.back().diagnostics.rank, 40);
  EXPECT_LT(mean_of(wide, &Diagnostics::passes), 1.3);
  EXPECT_LT(curved.back().diagnostics.rank, 36);
  EXPECT_GT(mean_of(curved, &Diagnostics::passes), 1.9);
  EXPECT_LT(often.rmse(wide), 0.25);
  EXPECT_LT(seldom.rmse(curved), 0.9 * seldom.rmse(seldom.run({.adaptive_inflation = true})));
  EXPECT_GT(LorenzTwin(10, 20, 10, 44).run({.model_runs = 400}).back().weights.size(), 1);
}

TEST(Budget, LeavesGivenSettingsAloneAndRefusesThoseThatItCannotPay) {
  const LorenzTwin twin(12, 20, 4, 45);
  for (const Estimate& estimate : twin.run({.components = 2, .max_rank = 9, .inflation = 0.03, .model_runs = 200})) {
    EXPECT_EQ(estimate.diagnostics.rank, 9);
    EXPECT_EQ(estimate.diagnostics.inflation, 0.03);
    EXPECT_EQ(estimate.weights.size(), 2);
  }
  for (const Options& options : {Options{.model_runs = 1}, Options{.components = 3, .max_rank = 9, .model_runs = 29},
                                 Options{.method = Method::published, .model_runs = 50}})
    EXPECT_THAT(message_of<InputError>([&] { twin.run(options); }), testing::HasSubstr("model_runs"));
}

TEST(AutomaticInflation, IsNearTheBestFixedOneAndSparesWhatIsNotObserved) {
  // Another compiler's rounding gives another chaotic truth, and the ratio varies by 3% from one truth to the next.
  std::array twins{LorenzTwin(60, 400, 1, 46), LorenzTwin(60, 400, 1, 47), LorenzTwin(60, 400, 1, 48),
                   LorenzTwin(60, 400, 1, 49)};
  const auto total_error = [&](const Options& options) {
    double sum = 0;
    for (const LorenzTwin& twin : twins) sum += twin.rmse(twin.run(options));
    return sum;
  };
  const Options local{.max_rank = 8, .localization = 6, .points = Points::simplex};
  double best = infinity;
  for (const double delta : {0.02, 0.04, 0.08}) {
    Options fixed = local;
    fixed.inflation = delta;
    best = std::min(best, total_error(fixed));
  }
  Options automatic = local;
  automatic.automatic_inflation = true;
  EXPECT_LT(total_error(automatic), 1.05 * best);

  LorenzTwin& twin = twins[0];
  twin.problem.model = stand_still;
  for (Vector& values : twin.values) std::fill(values.begin() + 10, values.end(), not_a_number);
  const std::vector<Estimate> estimates = twin.run(automatic);
  EXPECT_NEAR(estimates.back().std[35], estimates.front().std[35], 1e-9);
}

TEST(EarlierColumns, WithTheWholeShareAndNoForgettingGiveThePriorsGain) {
  // The model turns the second state's sign, so that the forecast's correlation is minus the prior's in odd cycles.
  Problem problem{.states = 2,
                  .model = [](Span x, double, double) { x[1] = -x[1]; },
                  .prior = {{.covariance = {{4, 3}, {3, 9}}}},
                  .observation_noise = {{.variance = {1}}},
                  .prior_time = 0,
                  .coordinates = {.states = {0, 0}}};
  Filter hybrid(problem, {.localization = 1, .earlier_share = 1, .earlier_cycles = infinity});
  Filter plain(problem, {.localization = 1});
  const Vector zero{0, not_a_number};
  for (Filter* filter : {&hybrid, &plain}) filter->assimilate(1, zero);
  const Estimate before = plain.forecast(Vector{2})[0];
  const Estimate& got = hybrid.assimilate(2, Vector{1, not_a_number});
  EXPECT_NEAR(got.mean[1], 0.5 * before.std[0] * before.std[1] / (square(before.std[0]) + 1), 1e-9);
  EXPECT_TRUE(close(got.std, plain.assimilate(2, Vector{1, not_a_number}).std, 1e-9));
}

}  // namespace
}  // namespace sutgsf::test
