#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

double density(double x, double mean, double variance) {
  return std::exp(-(square(x - mean) / variance + std::log(variance) + log_two_pi) / 2);
}

/// Bayes's rule on a fine grid, for one state.
struct GridFilter {
  static constexpr Index cells = 700;
  static constexpr double width = 0.1;
  Vector mass = Vector(cells);
  Rows moves;
  double log_likelihood = 0;

  static double at(Index cell) { return width * (static_cast<double>(cell) - (cells - 1) / 2.0); }

  GridFilter(double (*model)(double), double noise, double prior_mean, double prior_variance)
      : moves(cells, Vector(cells)) {
    for (Index to = 0; to < cells; ++to) {
      mass[to] = width * density(at(to), prior_mean, prior_variance);
      for (Index from = 0; from < cells; ++from) moves[to][from] = width * density(at(to), model(at(from)), noise);
    }
  }

  void assimilate(double (*observe)(double), double noise, double value) {
    const Vector before = mass;
    for (Index cell = 0; cell < cells; ++cell)
      mass[cell] = dot(moves[cell], before) * density(value, observe(at(cell)), noise);
    const double likelihood = dot(mass, Vector(cells, 1));
    copy_scaled(mass, 1 / likelihood, mass);
    log_likelihood += std::log(likelihood);
  }

  /// The total variation distance to a mixture.
  double distance_to(const Estimate& estimate) const {
    double sum = 0;
    for (Index cell = 0; cell < cells; ++cell) {
      double other = 0;
      for (const MixtureComponent& part : estimate.mixture)
        other += part.weight * density(at(cell), part.mean[0], square(part.root[0]));
      sum += std::abs(mass[cell] - width * other) / 2;
    }
    return sum;
  }
};

// Kitagawa's model without its forcing. The observation says little about the sign, so two modes persist.
double growth(double x) { return x / 2 + 25 * x / (1 + x * x); }
double nearly_even(double x) { return x * x / 20 + x / 50; }

TEST(Modes, FollowAFineGridBayesFilterWhereOneGaussianCannot) {
  const Problem problem{.states = 1,
                        .model = [](Span x, double, double) { x[0] = growth(x[0]); },
                        .observe = [](ConstSpan x, Span y) { y[0] = nearly_even(x[0]); },
                        .prior = {{.mean = {0.2}, .variance = {4}}},
                        .process_noise = {{.variance = {4}}},
                        .observation_noise = {{.variance = {0.5}}},
                        .prior_time = 0,
                        .dt = 1,
                        .discrete = true};
  for (int seed = 0; seed < 3; ++seed) {
    Filter modes(problem, {.components = 12, .passes = 3, .reduction = Reduction::modes, .report_mixture = true});
    Filter moments(problem, {.components = 12, .passes = 3, .report_mixture = true});
    GridFilter grid(growth, 4, 0.2, 4);
    Random random = seeded(seed);
    double truth = 0.2 + 2 * random.normal();
    double kept = 0;
    double merged = 0;
    for (int time = 1; time <= 20; ++time) {
      truth = growth(truth) + 2 * random.normal();
      const Vector value{nearly_even(truth) + std::sqrt(0.5) * random.normal()};
      grid.assimilate(nearly_even, 0.5, value[0]);
      kept += grid.distance_to(modes.assimilate(time, value)) / 20;
      merged += grid.distance_to(moments.assimilate(time, value)) / 20;
    }
    std::printf("mean total variation: %.3f keeping the modes, %.3f merging them\n", kept, merged);
    EXPECT_LT(kept, 0.15);
    EXPECT_GT(merged, 2.5 * kept);
    EXPECT_NEAR(modes.log_likelihood(), grid.log_likelihood, 1);
  }
}

TEST(Modes, OfALinearProblemAreItsKalmanFilters) {
  Filter filter({.states = 1,
                 .model = [](Span, double, double) {},
                 .prior = {{0.5, {-3}, {1}}, {0.5, {3}, {1}}},
                 .observation_noise = {{.variance = {50}}}},
                {.components = 2, .reduction = Reduction::modes, .report_mixture = true});
  for (int time = 0; time < 4; ++time) filter.assimilate(time, Vector{1});
  const Estimate& estimate = filter.assimilate(4, Vector{1});
  ASSERT_EQ(estimate.mixture.size(), 2);
  EXPECT_NEAR(estimate.mixture[0].mean[0], 3 - 2.0 / 11, 1e-12);
  EXPECT_NEAR(estimate.mixture[1].mean[0], -3 + 4.0 / 11, 1e-12);
  EXPECT_NEAR(estimate.mixture[0].weight / estimate.mixture[1].weight, density(1, 3, 11) / density(1, -3, 11), 1e-12);
}

}  // namespace
}  // namespace sutgsf::test
