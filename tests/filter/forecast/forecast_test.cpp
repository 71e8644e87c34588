#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Forecast, HasTheKalmanSpreadAndLeavesTheFilterAsItWas) {
  Problem problem = walk(0, 1, 1);
  problem.process_noise = {{.variance = {2}}};
  Filter filter(problem);
  filter.assimilate(0, Vector{2});
  const std::vector<Estimate> ahead = filter.forecast(Vector{1, 4});
  EXPECT_NEAR(ahead[1].mean[0], 1, 1e-14);
  EXPECT_NEAR(square(ahead[1].std[0]), 8.5, 1e-13);

  const LorenzTwin twin(8, 3, 2, 2);
  for (const Options& options :
       {Options{.components = 3, .adaptive_inflation = true, .rotate = true, .smoother_lag = 2},
        Options{.method = Method::published, .components = 3, .min_rank = 2, .max_rank = 6}}) {
    std::vector<Vector> results;
    for (const bool peek : {false, true}) {
      Filter stepped(twin.problem, options);
      stepped.assimilate(0.1, twin.values[0]);
      stepped.assimilate(0.15, {});
      if (peek) stepped.forecast(Vector{0.3, 0.5});
      results.push_back(stepped.assimilate(0.2, twin.values[1]).mean);
      if (options.smoother_lag) results.back() = stepped.smoothed()[0].mean;
    }
    EXPECT_EQ(results[0], results[1]);
  }
}

TEST(Parameters, AreExactInALinearRegressionAndFollowADrift) {
  // x' = x + b, with x known at the start: two observations of x are b + v and 2 b + v.
  Problem problem = walk(0, 0, 1);
  problem.model = [](Span x, double, double) { x[0] += x[1]; };
  problem.parameters = {{.mean = 0, .std = 1}};
  problem.prior_time = 0;
  Filter constant(problem);
  constant.assimilate(1, Vector{1});
  const Estimate& estimate = constant.assimilate(2, Vector{4});
  EXPECT_NEAR(estimate.mean[1], (1 + 2 * 4) / 6.0, 1e-13);
  EXPECT_NEAR(square(estimate.std[1]), 1 / 6.0, 1e-13);

  problem.parameters[0].drift = 0.5;
  EXPECT_NEAR(square(Filter(problem).assimilate(8, {}).std[1]), 1 + 8 * 0.25, 1e-13);
}

TEST(Batches, GiveWhatSingleStatesGive) {
  Problem single = walk(1, 0.1, 0.1);
  single.parameters = {{.mean = 0.5, .std = 0.2}};
  single.dt = 0.1;
  Problem batched = single;
  single.model = [](Span x, double time, double step) { x[0] += step * std::sin(x[1] * x[0] + time); };
  single.observe = [](ConstSpan x, Span y) { y[0] = x[0] * x[1]; };
  batched.model = nullptr;
  batched.batch_model = [](Batch<double> x, double time, double step) {
    for (Index j = 0; j < x.points; ++j) x(0, j) += step * std::sin(x(1, j) * x(0, j) + time);
  };
  batched.batch_observe = [](Batch<const double> x, double, Batch<double> y) {
    for (Index j = 0; j < x.points; ++j) y(0, j) = x(0, j) * x(1, j);
  };
  Filter one(single);
  Filter many(batched);
  for (const double time : {0.0, 0.35, 1.0})
    EXPECT_EQ(one.assimilate(time, Vector{0.7}).mean, many.assimilate(time, Vector{0.7}).mean);
}

}  // namespace
}  // namespace sutgsf::test
