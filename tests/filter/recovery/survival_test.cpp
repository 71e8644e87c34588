#include <numeric>

#include "support/problems.hpp"
#include "sutgsf/math/tails.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Survival, CurvatureDoesNotFeedOnItselfWhereNothingIsObserved) {
  // With so few directions and so long a step, a tenth of the runs still blow up. Rounding decides which.
  int survivors = 0;
  for (std::int64_t seed = 1; seed <= 10; ++seed) {
    LorenzTwin twin(40, 600, 1, seed);
    for (Vector& values : twin.values) std::fill_n(values.begin(), 20, not_a_number);
    try {
      const std::vector<Estimate> estimates = twin.run({.max_rank = 4, .localization = 5.5});
      // The climate's own deviation is 3.6.
      if (twin.rmse(estimates) < 3.6 && std::ranges::max(estimates.back().std) < 8) ++survivors;
    } catch (const RunError& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr("It started from states of"));
    }
  }
  EXPECT_GE(survivors, 6);
}

TEST(Survival, VarianceThatThePriorLosesToTheRankCountsAsError) {
  // The eigenvalues are 1.6 and 0.4, so a quarter as much is lost as is kept, and the error grows by the whole
  // variance.
  const Problem problem{.states = 2,
                        .model = stand_still,
                        .prior = {{.covariance = {{1, 0.6}, {0.6, 1}}}},
                        .observation_noise = {{.variance = {1}}},
                        .coordinates = {.states = {0, 0}}};
  EXPECT_NEAR(Filter(problem, {.max_rank = 1, .localization = 1}).assimilate(0, Vector{1, not_a_number}).mean[0],
              1.0 / 3, 1e-3);
}

TEST(Survival, AnUpdateThatTheModelCannotBearIsTakenBackHalfway) {
  Problem problem = walk(0, 1, 1);
  problem.model = [](Span x, double, double) { x[0] = x[0] < 8 ? x[0] : not_a_number; };
  Filter filter(problem);
  EXPECT_NEAR(filter.assimilate(0, Vector{20}).mean[0], 10, 1e-9);
  const Estimate& next = filter.assimilate(1, Vector{not_a_number});
  EXPECT_NEAR(next.mean[0], 5, 1e-9);
  EXPECT_EQ(next.diagnostics.dropped, 1);
}

TEST(Survival, AFailureSaysWhereTheModelStartedAndWhatToTry) {
  Problem problem = walk(7, 4, 1);
  problem.prior_time = 0;
  problem.model = [](Span x, double, double) { x[0] = not_a_number; };
  EXPECT_THAT(message_of<RunError>([&] { Filter(problem).assimilate(1, Vector{0}); }),
              testing::AllOf(testing::HasSubstr("up to 7 in size, with deviations of up to 2"),
                             testing::HasSubstr("model.dt")));
}

TEST(Survival, ASteepOperatorDoesNotCarryTheUpdatePastItsObservation) {
  Problem problem = walk(0, 0.25, 0.01);
  problem.observe = [](ConstSpan x, Span y) { y[0] = x[0] * x[0] * x[0]; };
  EXPECT_NEAR(Filter(problem).assimilate(0, Vector{27}).mean[0], 3, 0.01);
}

/// x' = x + 0.4 sin 2x + noise in three steps, and then a precise reading. Its density, on a grid.
double sine_log_likelihood(double reading) {
  constexpr Index cells = 801;
  const auto at = [](Index i) { return -4 + 0.01 * static_cast<double>(i); };
  const auto bell = [](double x, double variance) { return std::exp(-x * x / variance / 2); };
  Vector density(cells);
  for (Index i = 0; i < cells; ++i) density[i] = bell(at(i) - 0.3, 0.09);
  for (int step = 0; step < 3; ++step) {
    Vector next(cells);
    for (Index i = 0; i < cells; ++i) {
      for (Index j = 0; j < cells; ++j) next[j] += density[i] * bell(at(j) - at(i) - 0.4 * std::sin(2 * at(i)), 0.001);
    }
    density = next;
  }
  double evidence = 0;
  for (Index i = 0; i < cells; ++i) evidence += density[i] * bell(at(i) - reading, 0.001);
  return std::log(evidence / std::accumulate(density.begin(), density.end(), 0.0)) - (std::log(0.001) + log_two_pi) / 2;
}

TEST(Passes, RefitEveryStepOfANoisyInterval) {
  Problem problem = walk(0.3, 0.09, 0.001);
  problem.model = [](Span x, double, double) { x[0] += 0.4 * std::sin(2 * x[0]); };
  problem.process_noise = {{.variance = {0.001}}};
  problem.prior_time = 0;
  problem.dt = 1;
  problem.discrete = true;
  const double wanted = sine_log_likelihood(0.2);
  const auto miss = [&](Index passes) {
    return std::abs(Filter(problem, {.passes = passes}).assimilate(3, Vector{0.2}).diagnostics.log_likelihood - wanted);
  };
  EXPECT_GT(miss(1), 0.3);
  EXPECT_LT(miss(10), 0.03);
}

TEST(Passes, OverANoisyIntervalSmoothALinearProblemExactly) {
  Random random = seeded(51);
  const LinearProblem linear(3, 2, random);
  Filter chained(linear.problem(), {.passes = 3, .smoother_lag = 5});
  Filter stepped(linear.problem(), {.smoother_lag = 5});
  for (const double time : {2, 5, 6, 9}) {
    const Vector values{random.normal(), random.normal()};
    EXPECT_TRUE(close(chained.assimilate(time, values).mean, stepped.assimilate(time, values).mean, 1e-9));
  }
  EXPECT_TRUE(close(chained.smoothed()[0].mean, stepped.smoothed()[0].mean, 1e-7));
  EXPECT_TRUE(close(chained.smoothed()[0].std, stepped.smoothed()[0].std, 1e-7));
}

double density_of(const Tails& tails, double x) {
  if (tails.kind == Tails::Kind::laplace) return std::exp(-std::sqrt(2.0) * std::abs(x)) / std::sqrt(2.0);
  const double nu = tails.degrees;
  return std::exp(std::lgamma((nu + 1) / 2) - std::lgamma(nu / 2)) / std::sqrt(std::acos(-1) * (nu - 2)) *
         std::pow(1 + x * x / (nu - 2), -(nu + 1) / 2);
}

const std::array heavy_tails{Tails{Tails::Kind::laplace}, Tails{Tails::Kind::student, 3},
                             Tails{Tails::Kind::student, 10}};

TEST(HeavyTails, GiveBayessRuleForOneReading) {
  for (const Tails& tails : heavy_tails) {
    for (const double reading : {0.3, 2.0, 5.0, 9.0}) {
      Problem problem = walk(0, 1, 1);
      problem.observation_tails = tails;
      std::array<double, 3> moments{};
      for (int i = -12000; i <= 12000; ++i) {
        const double x = 1e-3 * i;
        for (int k = 0; k < 3; ++k)
          moments[k] += 1e-3 * std::pow(x, k) * std::exp(-(x * x + log_two_pi) / 2) * density_of(tails, reading - x);
      }
      const Estimate got = Filter(problem).assimilate(0, Vector{reading});
      EXPECT_NEAR(got.mean[0], moments[1] / moments[0], 0.06) << tails.degrees << " at " << reading;
      EXPECT_NEAR(got.std[0], std::sqrt(moments[2] / moments[0] - square(moments[1] / moments[0])), 0.06);
      EXPECT_NEAR(got.diagnostics.log_likelihood, std::log(moments[0]), 0.1);
    }
  }
}

TEST(HeavyTails, AreDrawnWithTheirOwnDensity) {
  Random random = seeded(52);
  for (const Tails& tails : heavy_tails) {
    double within = 0;
    for (int draw = 0; draw < 20000; ++draw) within += std::abs(draw_with(tails, random)) < 0.5 ? 1 : 0;
    double wanted = 0;
    for (int i = 0; i < 1000; ++i) wanted += 1e-3 * density_of(tails, 1e-3 * (i + 0.5) - 0.5);
    EXPECT_NEAR(within / 20000, wanted, 0.012);
  }
}

}  // namespace
}  // namespace sutgsf::test
