#include "support/problems.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

Matrix mean_of(const Matrix& members) {
  return (1 / static_cast<double>(members.cols())) * (members * column(Vector(members.cols(), 1)));
}

Matrix departures_of(const Matrix& members) {
  return members - mean_of(members) * transposed(column(Vector(members.cols(), 1)));
}

/// Hunt, Kostelich and Szunyogh (2007): the weights that make the analysed members from the forecast's departures.
Matrix transform_of(const Matrix& seen, ConstSpan values, const Matrix& precision) {
  const Index count = seen.cols();
  const Matrix weighted = transposed(departures_of(seen)) * precision;
  const Matrix covariance = inverse(identity(count, static_cast<double>(count - 1)) + weighted * departures_of(seen));
  Eigenpairs pairs;
  pairs.compute(static_cast<double>(count - 1) * covariance);
  Matrix root(count, count);
  pairs.leading_root(root);
  return root * transposed(Matrix(pairs.vectors())) +
         covariance * weighted * (column(values) - mean_of(seen)) * transposed(column(Vector(count, 1)));
}

void analyse_members(Matrix& members, const Matrix& seen, ConstSpan values, std::optional<double> half_width) {
  const Index states = members.rows();
  const Matrix mean = mean_of(members);
  const Matrix departures = departures_of(members);
  for (Index i = 0; i < states; ++i) {
    Matrix precision = identity(states);
    for (Index j = 0; half_width && j < states; ++j)
      precision(j, j) =
          gaspari_cohn(static_cast<double>(std::min(std::abs(i - j), states - std::abs(i - j))) / *half_width);
    const Matrix moved = Matrix(departures.view().band(i, 1)) * transform_of(seen, values, precision);
    for (Index m = 0; m < members.cols(); ++m) members(i, m) = mean(i, 0) + moved(0, m);
  }
}

void expect_ensemble_filter(Index count, Options options, bool curved_operator) {
  constexpr Index states = 8;
  LorenzTwin twin(states, 6, 1, count);
  Random random = seeded(count);
  Matrix members = column(twin.truth[0]) * transposed(column(Vector(count, 1))) + normals(states, count, random);
  const auto see = [&](double x) { return curved_operator ? x + x * x / 20 : x; };
  Rows started;
  twin.problem.prior = {{.ensemble = rows_of(transposed(members))}};
  twin.problem.model = [&](Span x, double time, double step) {
    started.emplace_back(x.begin(), x.end());
    lorenz96_step(x, time, step);
  };
  if (curved_operator) twin.problem.observe = [&](ConstSpan x, Span y) { std::ranges::transform(x, y.begin(), see); };
  twin.problem.coordinates.observations = twin.problem.coordinates.states;
  twin.values[3][2] += 20;  // it would set off a widening
  options.points = Points::simplex;
  options.max_rank = count - 1;
  Filter filter(twin.problem, options);
  for (std::size_t k = 0; k < twin.times.size(); ++k) {
    started.clear();
    const Estimate& estimate = filter.assimilate(twin.times[k], twin.values[k]);
    ASSERT_EQ(estimate.diagnostics.model_runs, count);
    ASSERT_TRUE(close(transposed(matrix(started)), members, 1e-10)) << "cycle " << k;
    Rows advanced = rows_of(transposed(members));
    for (Vector& member : advanced) lorenz96_step(member, 0, 0.05);
    members = transposed(matrix(advanced));
    for (Vector& member : advanced) std::ranges::transform(member, member.begin(), see);
    analyse_members(members, transposed(matrix(advanced)), twin.values[k], options.localization);
    EXPECT_TRUE(close(estimate.mean, entries(mean_of(members)), 1e-10));
    members = members + options.inflation * departures_of(members);
  }
}

TEST(Simplex, IsTheEnsembleTransformFilterMemberForMember) {
  for (const Index count : {2, 6, 9, 14}) {
    SCOPED_TRACE(count);
    for (const bool curved_operator : {false, true}) {
      expect_ensemble_filter(count, {.inflation = 0.05}, curved_operator);
      expect_ensemble_filter(count, {.localization = 1.8}, curved_operator);
    }
  }
  expect_ensemble_filter(6, {.min_rank = 2, .threshold = 1e9}, false);
  expect_ensemble_filter(6, {.smoother_lag = 2}, false);
}

TEST(Simplex, CarriesAMeanAndARootThroughAnyLinearMap) {
  Random random = seeded(1);
  const std::unique_ptr<SigmaRule> rule = make_simplex_rule();
  for (int trial = 0; trial < 30; ++trial) {
    const Matrix root = normals(between(1, 150, random), between(1, 20, random), random);
    const Matrix centre = normals(root.rows(), 1, random);
    const Matrix map = normals(between(1, 150, random), root.rows(), random);
    const double radius = 0.1 + random.uniform();
    Matrix points;
    rule->draw(entries(centre), root, radius, points);
    Vector mean(map.rows());
    Matrix moved(map.rows(), root.cols());
    rule->moments(map * points, {radius}, mean, moved, {});
    EXPECT_TRUE(close(mean, entries(map * centre), 1e-12));
    EXPECT_TRUE(close(moved, map * root, 1e-12));
    const auto [low, high] = std::ranges::minmax(points.row(0));
    EXPECT_NEAR(radius * rule->reach(root.row(0)), std::max(high - centre(0, 0), centre(0, 0) - low), 1e-12);
  }
}

TEST(Simplex, FindsCurvatureInASecondPassAndNoneInALinearModel) {
  const LorenzTwin twin(10, 60, 6, 2);
  Options options{.inflation = 0.1, .points = Points::simplex};
  const double once = twin.rmse(twin.run(options));
  options.passes = 4;
  const std::vector<Estimate> iterated = twin.run(options);
  EXPECT_GT(total(iterated, &Diagnostics::passes), 2 * 60);
  EXPECT_LT(twin.rmse(iterated), std::min(once, 0.6));

  LorenzTwin linear(10, 5, 1, 3);
  linear.problem.model = [](Span x, double, double) { std::rotate(x.begin(), x.begin() + 1, x.end()); };
  options.localization = 2;
  const Estimate repeated = linear.run(options).back();
  options.passes = 1;
  EXPECT_EQ(repeated.mean, linear.run(options).back().mean);
  EXPECT_EQ(repeated.diagnostics.widened, 0);
}

TEST(Simplex, TracksTheTruthWithComponentsAlsoInALocalAnalysis) {
  const LorenzTwin twin(20, 80, 1, 4);
  for (const Options& options :
       {Options{.components = 3, .inflation = 0.05, .points = Points::simplex},
        Options{.components = 3, .max_rank = 10, .inflation = 0.05, .localization = 4, .points = Points::simplex}}) {
    const std::vector<Estimate> estimates = twin.run(options);
    EXPECT_LT(twin.rmse(estimates), 0.35);
    EXPECT_EQ(estimates.back().diagnostics.model_runs, 3 * (options.max_rank.value_or(20) + 1));
  }
}

TEST(Simplex, StaysWithinBoundsAndNarrowsWhereTheModelFails) {
  Problem problem = walk(1, 1, 1);
  problem.states = 4;
  problem.prior_time = 0;
  double lowest = infinity;
  problem.model = [&](Span x, double, double) {
    lowest = std::min(lowest, x[1]);
    if (std::abs(x[0] - 1) > 0.5) x[0] = not_a_number;
  };
  problem.bounds = {{.state = 1, .lower = 0}};
  Filter filter(problem, {.points = Points::simplex});
  const Estimate& estimate = filter.assimilate(1, {});
  EXPECT_GT(lowest, 0);
  EXPECT_GT(estimate.diagnostics.narrowed, 0);
  EXPECT_NEAR(estimate.std[0], 1, 1e-12);
}

TEST(Simplex, SaysWhatItDoesNotGoWith) {
  for (const Options& options : {Options{.method = Method::published, .points = Points::simplex},
                                 Options{.components = 2, .reduction = Reduction::modes, .points = Points::simplex}}) {
    EXPECT_THAT(message_of<InputError>([&] { Filter(walk(0, 1, 1), options); }), HasSubstr("filter.points"));
  }
}

}  // namespace
}  // namespace sutgsf::test
