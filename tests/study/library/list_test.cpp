#include "support/problems.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

/// Three independent states at 0, 1 and 2, which grow by one in a unit of time.
Problem line() {
  return {.states = 3,
          .observations = 0,
          .model = [](Span x, double /*time*/,
                      double step) { std::ranges::for_each(x, [&](double& value) { value += step; }); },
          .prior = {{.variance = {4}}},
          .prior_time = 0,
          .dt = 0.5,
          .coordinates = {.states = {0, 1, 2}}};
}

TEST(ListedObservations, AreComparedAtTheirOwnPlaceAndTime) {
  Filter filter(line());
  const Estimate& estimate =
      filter.assimilate_list(3, std::vector<Observation>{{.value = 7, .std = 2, .weights = {{2, 1}}},
                                                         {.value = 1, .std = 1, .position = {5}},
                                                         {.value = 4, .std = 1, .position = {0.5}, .time = 1},
                                                         {.value = 99, .std = 1, .position = {0}, .reject = 3},
                                                         {.value = not_a_number, .position = {1}}});
  EXPECT_THAT(estimate.mean, testing::Pointwise(testing::DoubleNear(1e-12), Vector{5, 5, 5}));
  using enum ObservationStatus;
  std::vector<ObservationStatus> statuses(estimate.listed.size());
  std::ranges::transform(estimate.listed, statuses.begin(), &ObservationResult::status);
  EXPECT_THAT(statuses, testing::ElementsAre(used, outside, used, rejected, missing));
  EXPECT_NEAR(estimate.listed[2].prior_mean, 1, 1e-12);
  EXPECT_NEAR(estimate.listed[2].prior_std, std::sqrt(2), 1e-12);
  EXPECT_NEAR(estimate.listed[2].posterior_mean, 3, 1e-12);
  EXPECT_NEAR(filter.log_likelihood(), -log_two_pi - (std::log(8 * 3) + 16.0 / 8 + 9.0 / 3) / 2, 1e-12);
  EXPECT_NEAR(filter.assimilate_list(4, {}).mean[0], 6, 1e-12);
}

TEST(ListedObservations, EqualATableOfTheSameValues) {
  LorenzTwin twin(20, 15, 1, 3);
  twin.problem.coordinates = ring(20);
  for (const Options& options : {Options{.components = 3}, Options{.max_rank = 8, .passes = 2, .localization = 3}}) {
    const std::vector<Estimate> wanted = twin.run(options);
    Filter filter(twin.problem, options);
    for (std::size_t k = 0; k < twin.times.size(); ++k) {
      std::vector<Observation> list;
      for (Index i = 19; i >= 0; --i)
        list.push_back({.value = twin.values[k][i], .std = 1, .position = {static_cast<double>(i - 20)}});
      EXPECT_THAT(filter.assimilate_list(twin.times[k], list).mean,
                  testing::Pointwise(testing::DoubleNear(1e-4), wanted[k].mean));
    }
  }
}

TEST(ListedObservations, ReachOnlyTheirOwnLevels) {
  Problem problem = line();
  problem.prior = {{.covariance = Rows(3, Vector(3, 1))}};
  problem.coordinates = {.states = {0, 0, 0}, .levels = {0, 10, 50}};
  Filter filter(problem, {.localization = 1, .vertical_localization = 20});
  const Vector mean =
      filter.assimilate_list(0, std::vector<Observation>{{.value = 2, .std = 1, .position = {0}, .level = 10}}).mean;
  EXPECT_THAT(mean, testing::ElementsAre(testing::DoubleNear(0.813, 1e-3), testing::DoubleNear(1, 1e-12), 0));
}

TEST(ListedObservations, NameWhatIsWrongAndLeaveTheFilterAsItWas) {
  Filter filter(line());
  const auto refusal = [&](const Observation& one) {
    return message_of<InputError>([&] { filter.assimilate_list(1, {&one, 1}); });
  };
  EXPECT_THAT(refusal({.value = 1, .position = {0}}), HasSubstr("observation 1 at time 1: std"));
  EXPECT_THAT(refusal({.value = 1, .std = 1}), HasSubstr("position"));
  EXPECT_THAT(refusal({.value = 1, .std = 1, .weights = {{3, 1}}}), HasSubstr("weights"));
  EXPECT_THAT(refusal({.value = 1, .std = 1, .position = {0}, .time = 2}), HasSubstr("time: 2"));
  EXPECT_NEAR(filter.assimilate_list(1, {}).std[0], 2, 1e-12);
}

}  // namespace
}  // namespace sutgsf::test
