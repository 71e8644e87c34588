#include "support/problems.hpp"
#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Neighbourhoods, MatchAScanInEveryKindOfSpace) {
  Random random = seeded(1);
  for (Space space : {Space{.dimensions = 1, .periods = {50}}, Space{.dimensions = 2},
                      Space{.dimensions = 3, .periods = {40, 0, 70}}, Space{.dimensions = 2, .spherical = true}}) {
    Vector places;
    for (Vector* points : {&space.states.held(), &places}) {
      for (int k = 0; k < 150 * space.dimensions; ++k) points->push_back(180 * random.uniform() - 90);
    }
    const Options options{.localization = 14};
    const Domains domains(space, options);
    Sites sites{.size = 150, .positions = places, .half_widths = Vector(150)};
    std::fill_n(sites.half_widths.begin(), 60, 33);
    Neighbourhoods index(space, options, domains, sites);
    Neighbourhoods::Search search;
    for (Index round = 0; round < 300; ++round) {
      if (round == 150) index.store();
      const Index i = round % 150;
      Vector expected(150);
      Vector got(150);
      for (Index j = 0; j < 150; ++j) {
        expected[j] =
            gaspari_cohn(distance(space, space.position(i).data(), &places[j * space.dimensions]) / (j < 60 ? 33 : 14));
      }
      const Neighbourhoods::List list = index.around(i, search);
      for (const auto& [offset, weight] : list.neighbours) got[list.first + offset] = weight;
      ASSERT_THAT(got, testing::Pointwise(testing::DoubleNear(1e-12), expected));
    }
  }
}

TEST(Domains, JoinStatesAtOnePlaceAndOnlyCloseOnesInABlock) {
  using testing::ElementsAre;
  const Domains blocks(Space{.states = Vector{0, 1, 2, 3, 50, 51}}, {.localization = 10, .local_block = 3});
  ASSERT_EQ(blocks.size(), 3);
  EXPECT_THAT(blocks.states({1, 1}), ElementsAre(3));
  EXPECT_THAT(blocks.states({2, 1}), ElementsAre(4, 5));
  EXPECT_EQ(blocks.centre(0), 1);
  const Space fields{.states = Vector{7, 9, 7, 9, 7}, .levels = Vector{0, 0, 5, 5, 0}};
  EXPECT_THAT(Domains(fields, {.localization = 1}).states({0, 1}), ElementsAre(0, 2, 4));
  EXPECT_THAT(Domains(fields, {.localization = 1, .vertical_localization = 1}).states({0, 1}), ElementsAre(0, 4));
}

TEST(LocalAnalysis, IsAKalmanUpdateForEachStateWithTaperedPrecisions) {
  Random random = seeded(2);
  for (const double error_variance : {2.0, 1e-4}) {
    const Matrix covariance = outer(normals(12, 5, random));
    Vector values = entries(normals(12, 1, random));
    values[3] = not_a_number;
    Filter filter({.states = 12,
                   .model = [](Span, double, double) {},
                   .prior = {{.covariance = rows_of(covariance)}},
                   .observation_noise = {{.variance = {error_variance}}},
                   .coordinates = ring(12)},
                  {.max_rank = 5, .localization = 1.7});
    const Estimate& estimate = filter.assimilate(0, values);
    for (Index i = 0; i < 12; ++i) {
      Vector near = values;
      Matrix noise = identity(12);
      for (Index j = 0; j < 12; ++j) {
        const double taper = gaspari_cohn(static_cast<double>(std::min(std::abs(i - j), 12 - std::abs(i - j))) / 1.7);
        (taper > 0 ? noise(j, j) : near[j]) = taper > 0 ? error_variance / taper : not_a_number;
      }
      Kalman kalman{Matrix(12, 1), covariance};
      kalman.update(identity(12), noise, near);
      EXPECT_NEAR(estimate.mean[i], kalman.mean(i, 0), 1e-8);
      EXPECT_NEAR(estimate.std[i], std::sqrt(kalman.covariance(i, i)), 1e-8);
    }
  }
}

TEST(LocalAnalysis, BecomesTheGlobalOneAtAGreatWidth) {
  const LorenzTwin twin(8, 6, 2, 3);
  const Estimate global = twin.run({.components = 3, .recovery = false}).back();
  const Estimate local = twin.run({.components = 3, .recovery = false, .localization = 1e9, .local_block = 3}).back();
  EXPECT_TRUE(close(local.mean, global.mean, 1e-5));
  EXPECT_TRUE(close(local.weights, global.weights, 1e-4));
  EXPECT_NEAR(local.diagnostics.log_likelihood, global.diagnostics.log_likelihood, 1e-4);
}

TEST(LocalAnalysis, WeighsTheComponentsInEachPlace) {
  Filter filter({.states = 2,
                 .model = [](Span, double, double) {},
                 .prior = {{0.5, {-5}, {0.01}}, {0.5, {5}, {0.01}}},
                 .observation_noise = {{.variance = {1}}},
                 .coordinates = {.states = {0, 100}}},
                {.localization = 1});
  EXPECT_TRUE(close(filter.assimilate(0, Vector{5, -5}).mean, Vector{5, -5}, 1e-12));
}

TEST(LocalAnalysis, KeepsAPriorAndANoiseThatAreWiderThanTheRank) {
  Filter filter({.states = 300,
                 .model = [](Span, double, double) {},
                 .prior = {{.variance = {4}}},
                 .process_noise = {{.variance = {1}}},
                 .observation_noise = {{.variance = {1}}},
                 .prior_time = 0,
                 .dt = 1,
                 .discrete = true,
                 .coordinates = ring(300)},
                {.max_rank = 6, .localization = 2});
  EXPECT_THAT(filter.assimilate(12, {}).std, testing::Each(testing::DoubleNear(4, 1e-12)));
}

TEST(LocalAnalysis, TracksManyStatesWithFewDirectionsAndCombinesWithTheRest) {
  LorenzTwin twin(80, 80, 1, 4);
  const Options local{.max_rank = 10, .inflation = 0.03, .localization = 6};
  EXPECT_LT(twin.rmse(twin.run(local)), 0.3);
  EXPECT_GT(twin.rmse(twin.run({.max_rank = 10, .inflation = 0.03})), 1);

  Random random = seeded(5);
  for (Vector& values : twin.values) {
    for (double& value : values) value += random.uniform() < 0.1 ? 10 * random.normal() : 0;
  }
  twin.problem.observation_noise = {{0.9, {}, {1}}, {0.1, {}, {101}}};
  twin.problem.independent_errors = true;
  twin.problem.process_noise = {{.variance = {0.01}}};
  twin.problem.observe = [](ConstSpan x, Span y) {
    std::ranges::transform(x, y.begin(), [](double v) { return v + std::sin(v) / 20; });
  };
  twin.problem.coordinates.observations = twin.problem.coordinates.states;
  EXPECT_LT(twin.rmse(twin.run({.components = 2,
                                .max_rank = 10,
                                .adaptive_inflation = true,
                                .passes = 2,
                                .rotate = true,
                                .localization = 6})),
            0.4);
}

}  // namespace
}  // namespace sutgsf::test
