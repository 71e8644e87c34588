#include "support/problems.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

/// Every time's state given the values up to `last`, from one Kalman filter on all the states together.
Kalman all_states_at_once(const LinearProblem& linear, const Rows& values, Index last) {
  const Index n = linear.transition.rows();
  const Index size = n * std::ssize(values);
  Kalman joint{Matrix(size, 1), Matrix(size, size)};
  copy(joint.mean, linear.prior_mean);
  copy(joint.covariance, linear.prior_covariance);
  for (Index k = 0; k <= last; ++k) {
    Matrix step = identity(size);
    Matrix noise(size, size);
    Matrix observer(linear.observer.rows(), size);
    if (k > 0) {
      copy(step.block(k * n, (k - 1) * n, n, n), linear.transition);
      copy(noise.block(k * n, k * n, n, n), linear.process_noise);
    }
    copy(observer.columns(k * n, n), linear.observer);
    joint.forecast(step, noise);
    joint.update(observer, linear.observation_noise, values[k]);
  }
  return joint;
}

TEST(Smoother, IsExactAtEveryLagWithGapsAndSingularCovariances) {
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Random random = seeded(seed);
    const Index n = between(1, 4, random);
    LinearProblem linear(n, between(1, 3, random), random);
    if (seed % 4 == 0) linear.process_noise = 0 * linear.process_noise;
    Rows values = rows_of(normals(7, linear.observer.rows(), random));
    for (const Index empty : {2, 4}) values[empty].assign(linear.observer.rows(), not_a_number);
    const Index lag = seed % 3 == 0 ? Options::whole_series : seed % 5;
    Filter filter(linear.problem(),
                  {.components = 1 + seed % 2, .complement = 1, .rotate = seed % 2 == 1, .smoother_lag = lag});
    for (const Index time : {0, 1, 2, 3, 5, 6}) filter.assimilate(static_cast<double>(time), values[time]);

    const Kalman joint = all_states_at_once(linear, values, 6);
    const std::vector<Estimate> smoothed = filter.smoothed();
    ASSERT_EQ(std::ssize(smoothed), std::min<Index>(lag, 5) + 1);
    for (const Estimate& estimate : smoothed) {
      const auto first = n * static_cast<Index>(estimate.time);
      EXPECT_TRUE(close(estimate.mean, entries(joint.mean.block(first, 0, n, 1)), 1e-7));
      EXPECT_TRUE(close(estimate.std, standard_deviations(Matrix(joint.covariance.block(first, first, n, n))), 1e-6));
    }
  }
}

TEST(Smoother, TakesInflationForANoise) {
  // The analysis variance is 1 / 2, so doubling its root adds 3 / 2.
  Problem noisy = walk(0, 1, 1);
  noisy.process_noise = {{.variance = {1.5}}};
  Filter expected(noisy, {.smoother_lag = 1});
  Filter inflated(walk(0, 1, 1), {.inflation = 1, .smoother_lag = 1});
  for (Filter* filter : {&expected, &inflated}) {
    filter->assimilate(0, Vector{1});
    filter->assimilate(1, Vector{4});
    filter->assimilate(1, Vector{3});
  }
  ASSERT_EQ(inflated.smoothed().size(), 2);
  EXPECT_NEAR(inflated.smoothed()[0].mean[0], expected.smoothed()[0].mean[0], 1e-13);
  EXPECT_NEAR(inflated.smoothed()[0].std[0], expected.smoothed()[0].std[0], 1e-13);
}

TEST(Smoother, BeatsTheFilterOnLorenzAtFullAndReducedRank) {
  const LorenzTwin twin(20, 100, 2, 1);
  for (const Index rank : {20, 14}) {
    Filter filter(
        twin.problem,
        {.components = 3, .max_rank = rank, .inflation = 0.03, .passes = 2, .smoother_lag = Options::whole_series});
    std::vector<Estimate> filtered;
    filtered.reserve(twin.times.size());
    for (std::size_t k = 0; k < twin.times.size(); ++k)
      filtered.push_back(filter.assimilate(twin.times[k], twin.values[k]));
    EXPECT_LT(twin.rmse(filter.smoothed()), 0.7 * twin.rmse(filtered));
  }
}

TEST(Smoother, TakesAMixturePriorInALocalAnalysisOnceItIsObserved) {
  Problem problem = walk(0, 1, 4);
  problem.prior = {{0.3, {-2}, {1}}, {0.7, {3}, {0.5}}};
  problem.process_noise = {{.variance = {0.5}}};
  problem.coordinates = {.states = {0}};
  Filter global(problem, {.smoother_lag = 5});
  Filter local(problem, {.localization = 1, .smoother_lag = 5});
  double time = 0;
  for (const double value : {0.5, 2.0, -1.0}) {
    for (Filter* filter : {&global, &local}) filter->assimilate(time, {&value, 1});
    ++time;
  }
  EXPECT_NEAR(local.smoothed()[0].mean[0], global.smoothed()[0].mean[0], 1e-9);
  EXPECT_NEAR(local.smoothed()[0].std[0], global.smoothed()[0].std[0], 1e-9);
  EXPECT_THROW(Filter(problem, {.localization = 1, .smoother_lag = 5}).assimilate(0, {}), InputError);
}

TEST(Smoother, BeatsTheFilterWithALocalAnalysisAndKnowsItsError) {
  LorenzTwin twin(40, 120, 1, 2);
  twin.problem.coordinates = ring(40);
  for (const auto& [components, points] :
       {std::pair(1, Points::simplex), {1, Points::symmetric}, {3, Points::symmetric}}) {
    Filter filter(twin.problem, {.components = components,
                                 .max_rank = 12,
                                 .inflation = 0.03,
                                 .localization = 5,
                                 .smoother_lag = 20,
                                 .points = points});
    std::array<double, 3> squares{};
    std::vector<Estimate> filtered;
    for (std::size_t k = 0; k < twin.times.size(); ++k) {
      filtered.push_back(filter.assimilate(twin.times[k], twin.values[k]));
      if (k < 50) continue;
      const Estimate smoothed = filter.smoothed()[0];
      for (Index i = 0; i < 40; ++i)
        add_scaled(squares, 1,
                   std::array{square(filtered[k - 20].mean[i] - twin.truth[k - 20][i]),
                              square(smoothed.mean[i] - twin.truth[k - 20][i]), square(smoothed.std[i])});
    }
    EXPECT_LT(squares[1], 0.6 * squares[0]) << components;
    EXPECT_THAT(std::sqrt(squares[2] / squares[1]), testing::AllOf(testing::Gt(0.7), testing::Lt(1.7))) << components;
  }
}

}  // namespace
}  // namespace sutgsf::test
