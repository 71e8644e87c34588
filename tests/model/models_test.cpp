#include "support/problems.hpp"
#include "sutgsf/model/linear.hpp"
#include "sutgsf/model/lorenz.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

Model model_of(std::unique_ptr<Dynamics> dynamics, Index states, const Vector& parameters) {
  Model model;
  model.dynamics = std::move(dynamics);
  model.own_states = states;
  model.parameters = parameters;
  return model;
}

TEST(Lorenz96, MatchesAPlainStepInEveryLane) {
  Random random = seeded(1);
  for (const Index states : {4, 7, 40, 3000}) {
    const Matrix start = 3 * normals(states, 11, random);
    Matrix points = start;
    model_of(make_lorenz96(), states, {8}).advance(points, {.from = 0, .to = 0.15, .steps = 3});
    for (Index j = 0; j < 11; ++j) {
      Vector state = entries(start.columns(j, 1));
      Matrix alone = column(state);
      model_of(make_lorenz96(), states, {8}).advance(alone, {.from = 0, .to = 0.15, .steps = 3});
      EXPECT_EQ(entries(alone), entries(points.columns(j, 1)));
      for (int step = 0; step < 3; ++step) lorenz96_step(state, 0, 0.05);
      EXPECT_TRUE(close(entries(alone), state, 1e-13));
    }
  }
}

TEST(Lorenz63, KeepsItsFixedPointAndDecaysAlongItsAxis) {
  Matrix points = matrix({{std::sqrt(72), 0}, {std::sqrt(72), 0}, {27, 1}});
  model_of(make_lorenz63(), 3, {10, 28, 8.0 / 3}).advance(points, {.from = 0, .to = 0.3, .steps = 300});
  EXPECT_TRUE(close(points, matrix({{std::sqrt(72), 0}, {std::sqrt(72), 0}, {27, std::exp(-0.8)}}), 1e-13));
}

TEST(LinearModel, AppliesItsMatrixAtEachStep) {
  Matrix points = matrix({{1}, {0}});
  make_linear_model(matrix({{1, 1}, {1, 0}}))->advance(points, {.from = 0, .to = 10, .steps = 10}, {});
  EXPECT_EQ(entries(points), (Vector{89, 55}));
}

TEST(Timing, CutsAnIntervalIntoEqualSteps) {
  const Timing timing{.dt = 0.05};
  EXPECT_EQ(timing.interval(0.1, 0.25, 0, 1).steps, 3);
  EXPECT_EQ(timing.interval(1e6 + 0.1, 1e6 + 0.25, 0, 1).steps, 3);
  EXPECT_EQ(timing.interval(0, 0.151, 0, 1).steps, 4);
  EXPECT_EQ(timing.interval(0, 1e-12, 0, 1).steps, 1);
  EXPECT_EQ(timing.interval(2, 2, 0, 1).steps, 0);
}

TEST(Timing, AddsNoiseAtEachDiscreteStepOrInterval) {
  const Timing discrete{.discrete = true, .dt = 0.5};
  EXPECT_EQ(discrete.interval_count(1, 3, true), 4);
  EXPECT_EQ(discrete.interval(1, 3, 2, 4).noise_factor, 1);
  EXPECT_EQ(discrete.interval_count(1, 3, false), 1);
  const Timing continuous{.dt = 0.1, .noise_interval = 0.6};
  EXPECT_EQ(continuous.interval_count(1, 3, true), 4);
  EXPECT_EQ(continuous.interval(1, 3, 3, 4).noise_factor, 0.5);
}

TEST(Timing, RefusesTimesOffTheGridBackwardsOrTooFar) {
  const Timing timing{.discrete = true, .dt = 1};
  EXPECT_THAT(message_of<InputError>([&] { timing.validate(1871, 1871.5); }),
              HasSubstr("1871.5 is off the model's grid"));
  EXPECT_THAT(message_of<InputError>([&] { timing.validate(2, 1); }), HasSubstr("comes before"));
  EXPECT_THAT(message_of<InputError>([&] { timing.validate(0, 1e300); }), HasSubstr("steps"));
}

}  // namespace
}  // namespace sutgsf::test
