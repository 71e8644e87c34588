#include <boost/mpi/environment.hpp>

#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/parallel/communicator.hpp"
#include "sutgsf/parallel/mpi_team.hpp"
#include "sutgsf/parallel/ownership.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

int world_rank() { return boost::mpi::communicator().rank(); }

void expect_same_bits(const LorenzTwin& twin, const Options& options, const std::shared_ptr<Team>& team) {
  const Estimate shared = twin.run(options, team).back();
  const Estimate alone = twin.run(options).back();
  EXPECT_EQ(shared.mean, alone.mean);
  EXPECT_EQ(shared.std, alone.std);
  EXPECT_EQ(shared.weights, alone.weights);
  EXPECT_EQ(shared.diagnostics.log_likelihood, alone.diagnostics.log_likelihood);
  EXPECT_EQ(shared.diagnostics.model_runs, alone.diagnostics.model_runs);
}

TEST(Ranks, GiveTheBitsOfOneRankWithEveryFeature) {
  LorenzTwin twin(10, 8, 3, 1);
  twin.values[2].assign(10, not_a_number);
  twin.values[4][1] = not_a_number;
  twin.values[5][3] += 15;  // sets off recovery
  for (int variant = 0; variant < 3; ++variant) {
    if (variant == 1) {
      twin.problem.prior = {{0.5, twin.truth[0], {2}}, {0.5, twin.problem.prior[0].mean, {1}}};
      twin.problem.process_noise = {{0.8, {}, {0.1}}, {0.2, {0.5}, {1}}};
      twin.problem.observation_noise = {{0.9, {}, {1}}, {0.1, {}, {9}}};
      twin.problem.observe = [](ConstSpan x, Span y) {
        std::ranges::transform(x, y.begin(), [](double v) { return v + v * v / 100; });
      };
      twin.problem.coordinates.observations = twin.problem.coordinates.states;
    }
    twin.problem.independent_errors = variant == 2;
    for (const Options& options : {Options{}, Options{.components = 5, .min_rank = 4, .max_rank = 8, .threshold = 50},
                                   Options{.components = 2, .adaptive_inflation = true, .passes = 3, .rotate = true},
                                   Options{.components = 3, .max_rank = 5, .passes = 2, .localization = 2},
                                   Options{.components = 2, .reduction = Reduction::modes}}) {
      expect_same_bits(twin, options, team_of(MPI_COMM_WORLD));
    }
    if (variant < 2)
      expect_same_bits(twin, {.method = Method::published, .components = 4, .taper_length = 50},
                       team_of(MPI_COMM_WORLD));
  }
}

TEST(Ranks, AllGetTheSmoothedEstimatesAndForecasts) {
  const LorenzTwin twin(8, 4, 2, 5);
  const Options options{.components = 3, .smoother_lag = 2};
  Filter shared(twin.problem, options, team_of(MPI_COMM_WORLD));
  Filter alone(twin.problem, options);
  for (std::size_t k = 0; k < twin.times.size(); ++k) {
    for (Filter* filter : {&shared, &alone}) filter->assimilate(twin.times[k], twin.values[k]);
  }
  EXPECT_EQ(shared.forecast(Vector{1})[0].mean, alone.forecast(Vector{1})[0].mean);
  EXPECT_EQ(shared.smoothed()[0].std, alone.smoothed()[0].std);
}

TEST(Ranks, SendLongMessagesInPieces) {
  expect_same_bits(LorenzTwin(8, 3, 1, 2), {.components = 3, .localization = 2},
                   std::make_shared<MpiTeam>(MPI_COMM_WORLD, 37));
}

TEST(Ranks, ShareAFilterOnACommunicatorOfTheCallers) {
  const int colour = world_rank() % 2;
  expect_same_bits(LorenzTwin(8, 3, 1, colour), {.components = 3}, team_of(boost::mpi::communicator().split(colour)));
}

TEST(Ranks, AllThrowWhenTheModelFailsOnOne) {
  LorenzTwin twin(8, 3, 1, 3);
  twin.problem.model = [](Span, double time, double) {
    if (world_rank() == 1 && time > 0.01) throw std::runtime_error("licence lost");
  };
  for (const Index components : {8, 2}) {
    EXPECT_THAT(message_of<RunError>([&] { twin.run({.components = components}, team_of(MPI_COMM_WORLD)); }),
                testing::AllOf(HasSubstr("cycle 2"), HasSubstr("licence lost")));
  }
}

TEST(Ranks, AllThrowWhenOneHasBadInput) {
  const Options options{.complement = world_rank() == 1 ? 2 : 0.5};
  EXPECT_THAT(message_of<InputError>([&] { LorenzTwin(8, 1, 1, 4).run(options, team_of(MPI_COMM_WORLD)); }),
              HasSubstr("complement"));
}

TEST(Ownership, CoversEveryComponentEvenly) {
  for (Index components = 1; components < 20; ++components) {
    for (int ranks = 1; ranks <= components; ++ranks) {
      Index next = 0;
      for (int rank = 0; rank < ranks; ++rank) {
        const Team::Range owned = owned_by(components, rank, ranks);
        for (const Index component : owned) EXPECT_EQ(component, next++);
        EXPECT_LE(std::ssize(owned), (components + ranks - 1) / ranks);
      }
      EXPECT_EQ(next, components);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const boost::mpi::environment environment(argc, argv, boost::mpi::threading::funneled);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
