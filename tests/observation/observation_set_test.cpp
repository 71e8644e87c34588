#include "support/problems.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/linear.hpp"
#include "sutgsf/observation/operators.hpp"
#include "sutgsf/study/library/make_filter.hpp"

namespace sutgsf::test {
namespace {

/// Its own network is never observed.
System system_of(const LinearProblem& linear) {
  const Problem problem = linear.problem();
  System system;
  system.states = system.model.own_states = problem.states;
  system.model.timing = {.discrete = true, .dt = 1};
  system.model.dynamics = make_linear_model(linear.transition);
  system.prior = {problem.prior, problem.states, "prior"};
  system.process_noise = {problem.process_noise, problem.states, "process_noise"};
  system.coordinates = ring_coordinates(problem.states);
  *system.network = {
      {1, Vector{0}}, make_selection_operator(std::vector<Index>{0}), {{{.variance = {1}}}, 1, "errors"}};
  return system;
}

ObservationSet set_of(double time, const Matrix& observer, const Matrix& noise, Vector positions, ConstSpan values) {
  const Distribution errors({{.covariance = rows_of(noise)}}, noise.rows(), "errors");
  ObservationSet set{
      std::make_shared<Network>(Network{{noise.rows(), std::move(positions)}, make_matrix_operator(observer), errors})};
  set.read_row(time, values);
  return set;
}

TEST(ObservationSets, MayDifferInSizeOperatorAndErrorsFromOneTimeToTheNext) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random = seeded(seed);
    const Index states = between(1, 7, random);
    const LinearProblem linear(states, 1, random);
    System system = system_of(linear);
    Team team;
    const auto filter = make_filter(system, Settings({}, states), team, {});
    Kalman kalman = linear.kalman();
    for (int time = 0; time < 6; ++time) {
      const LinearProblem now(states, between(1, 3, random), random);
      const Vector values = entries(normals(now.observer.rows(), 1, random));
      if (time > 0) kalman.forecast(linear.transition, linear.process_noise);
      kalman.update(now.observer, now.observation_noise, values);
      const Estimate& estimate = filter->assimilate(set_of(time, now.observer, now.observation_noise, {}, values));
      ASSERT_TRUE(close(estimate.mean, entries(kalman.mean), 1e-9));
      ASSERT_TRUE(close(estimate.std, standard_deviations(kalman.covariance), 1e-8));
    }
  }
}

TEST(ObservationSets, ReachTheStatesAroundTheirOwnPositions) {
  constexpr Index states = 12;
  Random random = seeded(1);
  LinearProblem linear(states, 1, random);
  linear.prior_covariance = identity(states) + outer(column(Vector(states, 1)));
  System system = system_of(linear);
  Team team;
  const auto filter = make_filter(system, Settings({.localization = 1}, states), team, {});
  Vector expected = entries(linear.prior_mean);
  for (const Index site : {1, 5, 9}) {
    Matrix observer(1, states);
    observer(0, site) = 1;
    const double position = static_cast<double>(site) + 0.25;
    // Each state has the variance 2, and shares 1 of it with every other.
    const double departure = 3 - expected[site];
    for (Index i = site - 1; i <= site + 2; ++i)
      expected[i] +=
          (i == site ? 2 : 1) * departure / (2 + 1 / gaspari_cohn(std::abs(static_cast<double>(i) - position)));
    EXPECT_TRUE(
        close(filter->assimilate(set_of(0, observer, identity(1), {position}, Vector{3})).mean, expected, 1e-12));
  }
  EXPECT_THAT(
      message_of<InputError>([&] { filter->assimilate(set_of(0, Matrix(1, states), identity(1), {}, Vector{3})); }),
      testing::HasSubstr("observations.coordinates"));
}

}  // namespace
}  // namespace sutgsf::test
