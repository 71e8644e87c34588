#include "support/problems.hpp"
#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

constexpr double pi = std::numbers::pi;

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

}  // namespace
}  // namespace sutgsf::test
