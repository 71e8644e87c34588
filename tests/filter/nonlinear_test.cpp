#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Methods, AgreeOnLorenzWithoutNoiseTaperOrInflation) {
  const LorenzTwin twin(10, 12, 1, 1);
  // One cycle only: the two roots of one covariance put the next sigma points in different places.
  LorenzTwin one_direction = twin;
  one_direction.problem.prior = {{.ensemble = {twin.truth[0], twin.values[0]}}};
  const auto first = [&](Method method) {
    return one_direction.run(
        {.method = method, .components = 5, .min_rank = 1, .max_rank = 1, .alpha = 0.9, .lambda = 2})[0];
  };
  EXPECT_TRUE(close(first(Method::published).mean, first(Method::square_root).mean, 1e-12));
  EXPECT_TRUE(close(first(Method::published).std, first(Method::square_root).std, 1e-10));
  EXPECT_NEAR(first(Method::published).diagnostics.log_likelihood,
              first(Method::square_root).diagnostics.log_likelihood, 1e-10);
  EXPECT_TRUE(close(twin.run({.method = Method::published}).back().mean, twin.run({}).back().mean, 0.02));
}

TEST(Methods, AgreeOnLinearMixturesAndDifferInWhereInflationShows) {
  Random random = seeded(2);
  LinearProblem linear(1, 2, random);
  linear.process_noise = identity(1, 0);
  Filter published(linear.problem(), {.method = Method::published, .components = 6});
  Filter square_root(linear.problem(), {.components = 6});
  for (const double time : {1, 2, 3}) {
    const Vector values = entries(normals(2, 1, random));
    EXPECT_TRUE(close(published.assimilate(time, values).mean, square_root.assimilate(time, values).mean, 1e-11));
  }
  Filter inflated_before(linear.problem(), {.method = Method::published, .inflation = 0.5});
  Filter inflated_after(linear.problem(), {.inflation = 0.5});
  EXPECT_NEAR(inflated_before.assimilate(1, Vector{1, 1}).std[0],
              1.5 * inflated_after.assimilate(1, Vector{1, 1}).std[0], 1e-12);
  EXPECT_NEAR(inflated_before.assimilate(2, {}).std[0], inflated_after.assimilate(2, {}).std[0], 1e-12);
}

TEST(Methods, PublishedCarriesItsPointsThroughEmptyTimes) {
  const LorenzTwin twin(8, 2, 3, 3);
  const Options options{.method = Method::published, .components = 3, .inflation = 0.2};
  Filter stepped(twin.problem, options);
  stepped.assimilate(0.05, {});
  stepped.assimilate(0.1, {});
  EXPECT_TRUE(close(stepped.assimilate(twin.times[0], twin.values[0]).mean, twin.run(options)[0].mean, 1e-12));
}

Problem scalar(const std::function<double(double)>& model, double mean, double variance, double error_variance) {
  return {.states = 1,
          .model = [model](Span x, double, double) { x[0] = model(x[0]); },
          .prior = {{.mean = {mean}, .variance = {variance}}},
          .observation_noise = {{.variance = {error_variance}}},
          .prior_time = 0,
          .discrete = true};
}

TEST(Unscented, GivesTheMomentsOfASquare) {
  const Estimate estimate = Filter(scalar(square, 3, 2, 1)).assimilate(1, {});
  EXPECT_NEAR(estimate.mean[0], 9 + 2, 1e-12);
  EXPECT_NEAR(square(estimate.std[0]), 4 * 9 * 2 + 2 * 4, 1e-11);
}

TEST(Passes, ConvergeOnAPreciseObservationThroughModelNoiseAndOperator) {
  Problem problem = scalar([](double x) { return x + x * x / 10; }, 1, 0.3, 1e-6);
  problem.observe = [](ConstSpan x, Span y) { y[0] = std::exp(x[0]); };
  problem.process_noise = {{.variance = {0.2}}};
  const Vector value{std::exp(2.2)};
  EXPECT_GT(std::abs(Filter(problem).assimilate(1, value).mean[0] - 2.2), 0.1);
  const Estimate estimate = Filter(problem, {.passes = 50}).assimilate(1, value);
  EXPECT_NEAR(estimate.mean[0], 2.2, 1e-4);
  EXPECT_LT(estimate.diagnostics.passes, 50);

  problem.process_noise = {};
  const Estimate sharp = Filter(problem, {.passes = 50}).assimilate(1, value);
  EXPECT_NEAR(sharp.mean[0], 2.2, 1e-5);
  EXPECT_NEAR(sharp.std[0], 1e-3 / value[0], 1e-6);
}

TEST(Passes, PayWhereObservationsAreFarApart) {
  const LorenzTwin twin(10, 60, 8, 4);
  EXPECT_LT(twin.rmse(twin.run({.inflation = 0.05, .passes = 4, .rotate = true})),
            0.85 * twin.rmse(twin.run({.inflation = 0.05})));
}

TEST(Recovery, NarrowsPointsThatBlowTheModelUp) {
  const Problem problem = scalar([](double x) { return std::log(x); }, 1, 1, 1);
  const Estimate estimate = Filter(problem, {.spread = 3}).assimilate(1, Vector{0});
  EXPECT_EQ(estimate.diagnostics.narrowed, 2);
  EXPECT_THAT(message_of<RunError>([&] { Filter(problem, {.spread = 3, .recovery = false}).assimilate(1, Vector{0}); }),
              AllOf(HasSubstr("cycle 1"), HasSubstr("component 1"), HasSubstr("NaN")));
}

TEST(Recovery, DropsAFailedComponentAndFailsWithAll) {
  const auto logarithm = [](double x) { return std::log(x); };
  const Estimate estimate =
      Filter(scalar(logarithm, 1, 1, 1), {.components = 3, .complement = 0.1}).assimilate(1, Vector{0});
  EXPECT_EQ(estimate.diagnostics.dropped, 1);
  EXPECT_EQ(estimate.weights[2], 0);
  EXPECT_THAT(
      message_of<RunError>([&] { Filter(scalar(logarithm, -9, 1, 1), {.components = 3}).assimilate(1, Vector{0}); }),
      HasSubstr("(all 3 failed): the model returned NaN for state 1"));
}

TEST(Recovery, DampsAPassThatLeavesTheModelsDomain) {
  const Problem problem = scalar([](double x) { return std::log(x); }, 1, 0.09, 0.01);
  const Estimate estimate = Filter(problem, {.passes = 5}).assimilate(1, Vector{-2});
  EXPECT_GT(estimate.diagnostics.damped, 0);
  EXPECT_NEAR(estimate.mean[0], -2, 0.3);
}

TEST(Recovery, RegainsATruthThatWasLost) {
  LorenzTwin twin(12, 160, 1, 5);
  twin.problem.prior = {{.mean = twin.truth.back(), .variance = {1e-4}}};
  const std::vector<Estimate> regained = twin.run({.inflation = 0.01});
  EXPECT_LT(twin.rmse(regained), 0.4);
  EXPECT_GT(total(regained, &Diagnostics::widened), 0);
  EXPECT_GT(twin.rmse(twin.run({.inflation = 0.01, .recovery = false})), 1);
}

TEST(Recovery, AnExceptionFromTheModelIsNeverDropped) {
  const auto picky = [](double x) { return x > 0 ? x : throw std::domain_error("negative depth"); };
  EXPECT_THAT(message_of<RunError>([&] {
                Filter(scalar(picky, 1, 1, 1), {.components = 3, .complement = 0.1}).assimilate(1, Vector{0});
              }),
              HasSubstr("component 3: negative depth"));
}

TEST(AdaptiveInflation, FindsTheFactorThatStandsForAnUnknownNoise) {
  // A random walk with Q = 0.1 and R = 1 has the analysis variance P = 0.27, so (1 + delta)^2 = 1 + Q / P.
  Random random = seeded(6);
  Filter filter({.states = 10,
                 .model = [](Span, double, double) {},
                 .prior = {{.variance = {1}}},
                 .observation_noise = {{.variance = {1}}}},
                {.adaptive_inflation = true});
  Matrix truth(10, 1);
  double mean_delta = 0;
  for (int cycle = 0; cycle < 3000; ++cycle) {
    truth = truth + std::sqrt(0.1) * normals(10, 1, random);
    const double delta = filter.assimilate(cycle, entries(truth + normals(10, 1, random))).diagnostics.inflation;
    if (cycle >= 1000) mean_delta += delta / 2000;
  }
  EXPECT_NEAR(mean_delta, std::sqrt(1 + 0.1 / 0.27) - 1, 0.03);
}

TEST(Units, DoNotChangeTheEstimates) {
  LorenzTwin twin(10, 15, 2, 7);
  twin.problem.process_noise = {{.variance = {0.1}}};
  Vector units(10, 1);
  units[2] = 1e6;
  units[5] = 1e-6;
  const auto convert = [&](Span values, double power) {
    for (Index i = 0; i < 10; ++i) values[i] *= std::pow(units[i], power);
  };
  LorenzTwin scaled = twin;
  scaled.problem.model = [&](Span x, double time, double step) {
    convert(x, -1);
    lorenz96_step(x, time, step);
    convert(x, 1);
  };
  convert(scaled.problem.prior[0].mean, 1);
  for (Mixture* noise : {&scaled.problem.prior, &scaled.problem.process_noise, &scaled.problem.observation_noise}) {
    Vector& variance = (*noise)[0].variance;
    variance.resize(10, variance[0]);
    convert(variance, 2);
  }
  for (Vector& values : scaled.values) convert(values, 1);

  for (const Options& options :
       {Options{}, Options{.components = 5}, Options{.components = 4, .max_rank = 6, .passes = 3, .rotate = true},
        Options{.components = 3, .min_rank = 3, .max_rank = 8, .threshold = 30, .adaptive_inflation = true},
        Options{.components = 3, .max_rank = 5, .localization = 2},
        Options{.components = 3, .max_rank = 7, .reduction = Reduction::modes}}) {
    const Estimate expected = twin.run(options).back();
    Estimate got = scaled.run(options).back();
    convert(got.mean, -1);
    convert(got.std, -1);
    EXPECT_TRUE(close(got.mean, expected.mean, 1e-7));
    EXPECT_TRUE(close(got.std, expected.std, 1e-7));
  }
}

TEST(Library, NamesTheOptionItsValueAndTheRule) {
  const Problem problem = LorenzTwin(4, 1, 1, 1).problem;
  const auto refusal = [&](const Options& options) {
    return message_of<InputError>([&] { Filter(problem, options); });
  };
  EXPECT_EQ(refusal({.complement = 1.5}), "filter.complement: 1.5 is not allowed: it must be from 0 to 1");
  EXPECT_THAT(refusal({.min_rank = 3, .max_rank = 3, .alpha = 1.5, .beta = 0, .lambda = -2}),
              HasSubstr("centre point a weight"));
  EXPECT_THAT(refusal({.max_rank = 2, .lambda = -2}), HasSubstr("filter.lambda"));
  EXPECT_THAT(refusal({.method = Method::published, .passes = 2}), HasSubstr("not in the paper"));
  EXPECT_EQ(refusal({.min_rank = 3, .max_rank = 3, .alpha = 0.7, .lambda = -2}), "");

  Filter filter(problem);
  EXPECT_THAT(message_of<InputError>([&] { filter.assimilate(1, Vector{1, 2}); }), HasSubstr("has 2 values"));
  EXPECT_THAT(message_of<InputError>([&] { filter.assimilate(-1, {}); }), HasSubstr("comes before"));
  EXPECT_EQ(filter.assimilate(0, {}).mean, problem.prior[0].mean);
}

}  // namespace
}  // namespace sutgsf::test
