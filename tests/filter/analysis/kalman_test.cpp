#include "support/problems.hpp"
#include "sutgsf/filter/analysis/conditioning.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

void expect_kalman(const LinearProblem& linear, const Options& options, Random& random, double tolerance) {
  Filter filter(linear.problem(), options);
  Kalman kalman = linear.kalman();
  double time = 0;
  for (int cycle = 0; cycle < 6; ++cycle) {
    for (Index step = between(cycle == 0 ? 0 : 1, 3, random); step > 0; --step, ++time) {
      kalman.forecast(linear.transition, linear.process_noise);
    }
    Vector values = entries(normals(linear.observer.rows(), 1, random));
    for (double& value : values) value = random.uniform() < 0.25 ? not_a_number : 3 * value;
    kalman.update(linear.observer, linear.observation_noise, values);
    const Estimate& estimate = filter.assimilate(time, values);
    ASSERT_TRUE(close(estimate.mean, entries(kalman.mean), tolerance));
    ASSERT_TRUE(close(estimate.std, standard_deviations(kalman.covariance), 100 * tolerance));
  }
  EXPECT_NEAR(filter.log_likelihood(), kalman.log_likelihood, tolerance * std::abs(kalman.log_likelihood));
}

TEST(Kalman, IsReproducedWithGapsMissingValuesAndSingularCovariances) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random = seeded(seed);
    const LinearProblem linear(between(1, 9, random), between(1, 9, random), random);
    expect_kalman(linear, {}, random, 1e-9);
    expect_kalman(linear, {.alpha = 0.7, .lambda = 1, .passes = 4, .rotate = true}, random, 1e-9);
    expect_kalman(linear, {.components = 4, .complement = 1}, random, 1e-9);
    expect_kalman(linear, {.points = Points::simplex}, random, 1e-9);
    expect_kalman(
        linear,
        {.components = 3, .complement = 1, .max_rank = 12, .passes = 3, .rotate = true, .points = Points::simplex},
        random, 1e-9);
    expect_kalman(linear, {.components = 4, .reduction = Reduction::modes}, random, 1e-9);
  }
}

TEST(Kalman, IsReproducedByThePublishedMethodWithoutProcessNoise) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random = seeded(seed);
    LinearProblem linear(between(1, 6, random), between(1, 6, random), random);
    linear.process_noise = 0 * linear.process_noise;
    expect_kalman(linear, {.method = Method::published}, random, 1e-8);
  }
}

TEST(Kalman, IsReproducedUnderASingularObservationNoise) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random = seeded(seed);
    LinearProblem linear(6, 4, random);
    linear.process_noise = identity(6);
    linear.prior_covariance = identity(6);
    linear.observation_noise = outer(normals(4, seed % 4, random));
    expect_kalman(linear, {}, random, 1e-8);
    expect_kalman(linear, {.points = Points::simplex}, random, 1e-8);
  }
}

Problem constant_pair(double prior_variance, double error_variance) {
  return {.states = 2,
          .observations = 1,
          .model = [](Span, double, double) {},
          .observe = [](ConstSpan x, Span y) { y[0] = x[0] - x[1]; },
          .prior = {{.variance = {prior_variance}}},
          .observation_noise = {{.variance = {error_variance}}}};
}

TEST(Kalman, KeepsPreciseKnowledgeUnderAVeryWidePrior) {
  Filter filter(constant_pair(1e12, 1e-4));
  double time = 0;
  for (const double value : {1.0, 1.02, 0.98}) filter.assimilate(time++, Vector{value});
  const Estimate& estimate = filter.assimilate(time, Vector{1.04});
  EXPECT_NEAR(estimate.mean[0] - estimate.mean[1], 1.01, 1e-7);
  EXPECT_NEAR(estimate.diagnostics.innovation_ratio, 0.04 * 0.04 / (1e-4 * 4 / 3), 1e-4);
}

TEST(Kalman, RepeatsAnExactConstraintAndRefusesItsContradiction) {
  Filter filter(constant_pair(2, 0));
  for (const double time : {0, 1, 2}) EXPECT_TRUE(close(filter.assimilate(time, Vector{0}).std, Vector{1, 1}, 1e-12));
  EXPECT_THAT(message_of<RunError>([&] { filter.assimilate(3, Vector{1}); }), testing::HasSubstr("impossible"));
}

TEST(Conditioner, AllThreeFormsGiveTheKalmanUpdateAndItsDerivative) {
  Random random = seeded(7);
  for (int trial = 0; trial < 40; ++trial) {
    const Index width = between(4, 14, random);
    const Matrix rows = normals(between(1, width - 1, random), width, random);
    const Matrix seen = normals(between(1, 18, random), width, random);
    const Vector innovation = entries(normals(seen.rows(), 1, random));
    const auto update = [&](double factor) {
      Kalman kalman{Matrix(width, 1), identity(width, factor)};
      kalman.update(seen, identity(seen.rows(), 0.7), innovation);
      return kalman;
    };
    const Kalman expected = update(1);
    const double derivative = (update(std::exp(1e-5)).log_likelihood - update(std::exp(-1e-5)).log_likelihood) / 2e-5;
    for (const auto form : {Conditioner::Form::joint, Conditioner::Form::columns, Conditioner::Form::serial}) {
      Branch branch{{.mean = Vector(rows.rows())}};
      const ObservationErrors errors(Vector(seen.rows(), 0.7));
      branch.statistics = Conditioner(true, form)(
          {seen, innovation, errors}, std::array{Target{branch.mean, rows, &branch.root}}, branch.outlier_probability);
      EXPECT_TRUE(close(branch.mean, entries(rows * expected.mean), 1e-10));
      EXPECT_TRUE(close(outer(branch.root), rows * expected.covariance * transposed(rows), 1e-10));
      EXPECT_NEAR(branch.statistics.log_likelihood, expected.log_likelihood, 1e-10);
      EXPECT_NEAR(branch.statistics.inflation_score, derivative, 1e-6);
    }
  }
}

struct Scalar {
  double weight, mean, variance;
};

Mixture mixture_of(const std::vector<Scalar>& terms) {
  Mixture mixture;
  for (const Scalar& term : terms) mixture.push_back({term.weight, {term.mean}, {term.variance}});
  return mixture;
}

Scalar moments(const std::vector<Scalar>& terms) {
  Scalar whole{0, 0, 0};
  for (const Scalar& term : terms) whole.weight += term.weight;
  for (const Scalar& term : terms) whole.mean += term.weight / whole.weight * term.mean;
  for (const Scalar& term : terms)
    whole.variance += term.weight / whole.weight * (term.variance + square(term.mean - whole.mean));
  return whole;
}

TEST(NoiseMixtures, MatchTheEnumeratedPosteriorAndKeepThePriorsTerms) {
  const std::vector<Scalar> prior{{0.3, -4, 1}, {0.7, 3, 0.5}};
  const std::vector<Scalar> pushes{{0.9, 0, 0.2}, {0.1, 1, 2}};
  const std::vector<Scalar> errors{{0.6, 0, 0.3}, {0.4, -1, 5}};
  for (const Method method : {Method::square_root, Method::published}) {
    // The first step has no observation, so its terms merge within each of the prior's terms.
    const Scalar push = moments(pushes);
    std::vector<Scalar> terms;
    for (const Scalar& start : prior) {
      for (const Scalar& u : pushes) {
        for (const Scalar& v : errors) {
          const double mean = 0.5 * (0.5 * start.mean + push.mean) + u.mean;
          const double carried = 0.25 * (0.25 * start.variance + push.variance);
          const double seen = carried + (method == Method::published ? 0 : u.variance);  // the paper's gain lacks Q
          const double miss = -0.4 - mean - v.mean;
          const double total = seen + v.variance;
          terms.push_back(
              {start.weight * u.weight * v.weight * std::exp(-(miss * miss / total + std::log(total) + log_two_pi) / 2),
               mean + seen / total * miss, carried + u.variance - seen * seen / total});
        }
      }
    }
    Filter filter({.states = 1,
                   .model = [](Span x, double, double) { x[0] /= 2; },
                   .prior = mixture_of(prior),
                   .process_noise = mixture_of(pushes),
                   .observation_noise = mixture_of(errors),
                   .prior_time = 0,
                   .dt = 1,
                   .discrete = true},
                  {.method = method});
    const Estimate& estimate = filter.assimilate(2, Vector{-0.4});
    EXPECT_NEAR(estimate.mean[0], moments(terms).mean, 1e-13);
    EXPECT_NEAR(square(estimate.std[0]), moments(terms).variance, 1e-13);
    EXPECT_NEAR(filter.log_likelihood(), std::log(moments(terms).weight), 1e-13);
  }
}

TEST(NoiseMixtures, ContinuousNoiseIsPerUnitOfTime) {
  for (const double dt : {0.01, 0.7}) {
    Filter filter({.states = 1,
                   .model = [](Span, double, double) {},
                   .prior = {{.variance = {1}}},
                   .process_noise = {{.mean = {2}, .variance = {6}}},
                   .observation_noise = {{.variance = {1}}},
                   .prior_time = 0,
                   .dt = dt,
                   .noise_interval = 10 * dt});
    const Estimate& estimate = filter.assimilate(2.5, {});
    EXPECT_NEAR(estimate.mean[0], 5, 1e-12);
    EXPECT_NEAR(estimate.std[0], 4, 1e-12);
  }
}

TEST(IndependentErrors, AreExactForSeparateStatesGloballyAndGiveOutlierProbabilities) {
  const std::vector<Scalar> errors{{0.1, 0, 100}, {0.9, 0, 1}};
  Filter filter({.states = 3,
                 .model = [](Span, double, double) {},
                 .prior = {{.variance = {2}}},
                 .observation_noise = mixture_of(errors),
                 .independent_errors = true});
  const Vector values{0.5, not_a_number, 5};
  const Estimate& estimate = filter.assimilate(0, values);
  for (const Index i : {0, 2}) {
    std::vector<Scalar> terms;
    for (const Scalar& v : errors) {
      const double total = 2 + v.variance;
      terms.push_back({v.weight * std::exp(-square(values[i]) / total / 2) / std::sqrt(total), 2 / total * values[i],
                       2 - 4 / total});
    }
    EXPECT_NEAR(estimate.mean[i], moments(terms).mean, 1e-13);
    EXPECT_NEAR(square(estimate.std[i]), moments(terms).variance, 1e-13);
    EXPECT_NEAR(estimate.outlier_probability[i], terms[0].weight / moments(terms).weight, 1e-13);
  }
  EXPECT_TRUE(std::isnan(estimate.outlier_probability[1]));
}

}  // namespace
}  // namespace sutgsf::test
