#include "support/problems.hpp"
#include "sutgsf/filter/bounds.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

constexpr double pi = std::numbers::pi;
const auto stand_still = [](Span, double, double) {};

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

Problem walk(double prior_mean, double prior_variance, double error_variance) {
  return {.states = 1,
          .model = stand_still,
          .prior = {{.mean = {prior_mean}, .variance = {prior_variance}}},
          .observation_noise = {{.variance = {error_variance}}}};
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

TEST(Bounds, TruncatedMomentsMatchClosedForms) {
  EXPECT_NEAR(truncated_normal(0, infinity).mean, std::sqrt(2 / pi), 1e-9);
  EXPECT_NEAR(truncated_normal(-infinity, 0).std, std::sqrt(1 - 2 / pi), 1e-9);
  EXPECT_NEAR(truncated_normal(1e4, infinity).std, 1e-4, 1e-10);
  EXPECT_NEAR(truncated_normal(2, 2 + 1e-6).std, 1e-6 / std::sqrt(12), 1e-13);
}

TEST(Bounds, AreNeverCrossedByWhatModelOrOperatorSee) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random = seeded(seed);
    Index violations = 0;
    const auto watch = [&](ConstSpan x) { violations += x[0] < 0 || x[0] > 1 || x[1] < 0.1 ? 1 : 0; };
    Problem problem = walk(random.uniform(), 10 * random.uniform(), 0.01);
    problem.model = [&](Span x, double, double step) {
      watch(x);
      x[0] -= 3 * step * x[1];
    };
    problem.observe = [&](ConstSpan x, Span y) {
      watch(x);
      y[0] = std::sqrt(x[0]);
    };
    problem.parameters = {{.mean = 0.2, .std = 1, .drift = 0.1}};
    problem.bounds = {{0, 0, 1}, {.state = 1, .lower = 0.1}};
    problem.process_noise = {{.variance = {0.3}}};
    problem.dt = 0.25;
    Filter filter(problem,
                  {.components = 1 + seed % 4, .passes = 1 + seed % 3, .rotate = seed % 2 == 0, .smoother_lag = 5});
    for (int time = 0; time < 12; ++time) watch(filter.assimilate(time, Vector{2 * random.uniform() - 0.5}).mean);
    for (const Estimate& estimate : filter.smoothed()) watch(estimate.mean);
    EXPECT_EQ(violations, 0);
  }
}

TEST(Bounds, LeaveAPriorAndAKalmanUpdateAloneUnlessPressed) {
  Problem problem = walk(20, 400, 400);
  problem.bounds = {{.state = 0, .lower = 0}};
  Filter filter(problem);
  for (int time = 0; time < 50; ++time) filter.assimilate(time, {});
  const Estimate& estimate = filter.assimilate(50, Vector{40});
  EXPECT_NEAR(estimate.mean[0], 30, 1e-10);
  EXPECT_NEAR(square(estimate.std[0]), 200, 1e-9);
  // The update would be N(0, 200), whose positive half has a known mean.
  EXPECT_NEAR(Filter(problem).assimilate(0, Vector{-20}).mean[0], std::sqrt(400 / pi), 1e-7);
}

TEST(Angles, GiveTheUnwrappedAnswerAcrossTheCut) {
  for (const double period : {2 * pi, 360.0}) {
    const double degree = period / 360;
    const auto wrapped = [&](double angle) { return std::remainder(angle, period); };
    Problem plain = walk(150 * degree, square(20 * degree), square(5 * degree));
    plain.model = [&](Span x, double, double) { x[0] += 28 * degree; };
    plain.process_noise = {{.variance = {square(3 * degree)}}};
    Problem turning = plain;
    turning.model = [&](Span x, double, double) { x[0] = wrapped(x[0] + 28 * degree); };
    turning.observe = [&](ConstSpan x, Span y) { y[0] = wrapped(x[0]); };
    turning.angles = turning.observed_angles = {{0, period}};
    const Options options{.components = 3, .passes = 2, .smoother_lag = 99};
    Filter expected(plain, options);
    Filter got(turning, options);
    for (int time = 0; time < 30; ++time) {
      const double value = (152 + 28 * time + 6 * std::sin(time)) * degree;
      const double mean = got.assimilate(time, Vector{wrapped(value)}).mean[0];
      EXPECT_NEAR(wrapped(mean - expected.assimilate(time, Vector{value}).mean[0]), 0, 1e-9);
      EXPECT_LE(std::abs(mean - (period == 360 ? 180 : 0)), period / 2);
    }
    EXPECT_NEAR(got.log_likelihood(), expected.log_likelihood(), 1e-8);
    EXPECT_NEAR(wrapped(got.smoothed()[0].mean[0] - expected.smoothed()[0].mean[0]), 0, 1e-9);
  }
}

TEST(ErrorSizes, ScaleACorrelatedNoiseInBothMethods) {
  Random random = seeded(3);
  const LinearProblem linear(3, 3, random);
  const Matrix scales = matrix({{2, 0, 0}, {0, 1, 0}, {0, 0, 0.1}});
  for (const Method method : {Method::square_root, Method::published}) {
    Filter filter(linear.problem(), {.method = method});
    Kalman kalman = linear.kalman();
    const Vector values{1, not_a_number, 2};
    filter.assimilate(0, values, Vector{2, not_a_number, 0.1});
    kalman.update(linear.observer, scales * linear.observation_noise * scales, values);
    kalman.update(linear.observer, linear.observation_noise, values);
    EXPECT_TRUE(close(filter.assimilate(0, values).mean, entries(kalman.mean), 1e-10));
    EXPECT_NEAR(filter.log_likelihood(), kalman.log_likelihood, 1e-9);
  }
}

TEST(Tune, FindsASamplesMeanAndVarianceAndStepsAroundFailures) {
  const auto log_likelihood = [](ConstSpan values) {
    if (values[0] > 4.5) throw RunError("blown up");
    Filter filter(walk(values[0], 0, values[1]));
    for (const double value : {1, 2, 6, 7}) filter.assimilate(0, Vector{value});
    return filter.log_likelihood();
  };
  const Tuned tuned = tune(log_likelihood, {{.start = 0}, {.start = 1000, .logarithmic = true}});
  EXPECT_TRUE(tuned.converged);
  EXPECT_TRUE(close(tuned.values, Vector{4, 6.5}, 1e-3));
  EXPECT_NEAR(tune(log_likelihood, {{.start = 0, .upper = 3}, {.start = 1, .logarithmic = true}}).values[1], 7.5, 0.01);
  EXPECT_THAT(message_of<RunError>([&] { tune(log_likelihood, {{.start = 5}, {.start = 1}}); }), HasSubstr("blown up"));
}

}  // namespace
}  // namespace sutgsf::test
