#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/exception.hpp>

#include "support/problems.hpp"
#include "sutgsf/communicator.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/parallel/distributed_eigenpairs.hpp"
#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

int world_rank() { return boost::mpi::communicator().rank(); }

/// Returns how often the estimate was widened.
double expect_same_bits(const LorenzTwin& twin, const Options& options, const std::shared_ptr<Team>& team) {
  const std::vector<Estimate> all_shared = twin.run(options, team);
  const std::vector<Estimate> all_alone = twin.run(options);
  const Estimate& shared = all_shared.back();
  const Estimate& alone = all_alone.back();
  EXPECT_EQ(shared.mean, alone.mean);
  EXPECT_EQ(shared.std, alone.std);
  EXPECT_EQ(shared.weights, alone.weights);
  EXPECT_EQ(shared.diagnostics.log_likelihood, alone.diagnostics.log_likelihood);
  EXPECT_EQ(shared.diagnostics.model_runs, alone.diagnostics.model_runs);
  EXPECT_EQ(total(all_shared, &Diagnostics::widened), total(all_alone, &Diagnostics::widened));
  return total(all_shared, &Diagnostics::widened);
}

TEST(Ranks, GiveTheBitsOfOneRankWithEveryFeature) {
  LorenzTwin twin(10, 8, 3, 1);
  twin.values[2].assign(10, not_a_number);
  twin.values[4][1] = not_a_number;
  for (double& value : twin.values[5]) value += 8;  // sets off recovery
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
                                   Options{.components = 2, .passes = 2, .points = Points::simplex},
                                   Options{.components = 2, .reduction = Reduction::modes}}) {
      EXPECT_GT(expect_same_bits(twin, options, team_of(MPI_COMM_WORLD)), 0) << variant;
    }
    if (variant < 2)
      expect_same_bits(twin, {.method = Method::published, .components = 4, .taper_length = 50},
                       team_of(MPI_COMM_WORLD));
  }
}

TEST(Ranks, NarrowAndDropAsOneRankDoes) {
  LorenzTwin twin(8, 1, 1, 12);
  const double centre = twin.problem.prior[0].mean[0];
  twin.problem.prior[0].variance = {4, 0, 0, 0, 0, 0, 0, 0};
  twin.problem.model = [&](Span x, double, double) {
    if (x[0] > centre + 1) x[0] = not_a_number;
  };
  const Options options{.components = 3, .complement = 0.6};
  expect_same_bits(twin, options, team_of(MPI_COMM_WORLD));
  const Diagnostics diagnostics = twin.run(options, team_of(MPI_COMM_WORLD)).back().diagnostics;
  EXPECT_GT(diagnostics.narrowed, 0);
  EXPECT_EQ(diagnostics.dropped, 1);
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
  expect_same_bits(LorenzTwin(8, 3, 1, 2), {.components = 3, .localization = 2}, make_mpi_team(MPI_COMM_WORLD, 37));
}

TEST(Ranks, ThrowWhereMpiReportsAnError) {
  // Rank 1 expects a shorter block than rank 0 sends.
  const std::shared_ptr<Team> team = make_mpi_team(MPI_COMM_WORLD);
  Vector values(world_rank() == 1 ? 1 : 2);
  if (world_rank() == 0) team->send(1, as_const_column(values));
  if (world_rank() == 1) {
    team->receive(0, as_column(values));
    EXPECT_THROW(team->exchange(), boost::mpi::exception);
  } else {
    team->exchange();
  }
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

TEST(Ranks, InAGroupShareTheModelRuns) {
  LorenzTwin twin(10, 2, 1, 6);
  Index runs = 0;
  twin.problem.model = [&](Span x, double time, double step) {
    ++runs;
    lorenz96_step(x, time, step);
  };
  twin.run({.recovery = false}, team_of(MPI_COMM_WORLD));
  EXPECT_NEAR(runs, 2 * 21.0 / boost::mpi::communicator().size(), 2);
}

TEST(Ranks, InAGroupAllThrowWhenOneFailsBetweenExchanges) {
  LorenzTwin twin(8, 2, 1, 7);
  twin.problem.observe = [](ConstSpan x, Span y) {
    if (world_rank() == 1) throw std::runtime_error("sensor lost");
    std::ranges::copy(x, y.begin());
  };
  for (const Index passes : {1, 3}) {
    EXPECT_THAT(message_of<RunError>([&] { twin.run({.passes = passes}, team_of(MPI_COMM_WORLD)); }),
                HasSubstr("sensor lost"));
  }
}

TEST(Ranks, InAGroupAllKeepTheFailureOfTheFirstMember) {
  const auto fail = [](Range /*share*/) {
    if (world_rank() > 0) throw RunError(std::string(static_cast<std::size_t>(10 * world_rank()), 'x'));
  };
  const auto share = [&] { make_mpi_team(MPI_COMM_WORLD, 3)->share_work(100, fail, [](Packet&, Range) {}); };
  EXPECT_EQ(message_of<RunError>(share), std::string(10, 'x'));
}

TEST(Threads, ChangeNoBit) {
  const LorenzTwin twin(30, 4, 2, 8);
  Options options{.components = 2, .max_rank = 7, .passes = 2, .localization = 4, .local_block = 3};
  const Estimate expected = twin.run(options).back();
  options.threads = 3;
  EXPECT_EQ(twin.run(options, team_of(MPI_COMM_WORLD)).back().mean, expected.mean);
}

TEST(Scalapack, EigenpairsHaveSmallResidualsAlsoWithoutABlockOrFullRank) {
  const std::shared_ptr<Team> team = make_mpi_team(MPI_COMM_WORLD);
  Random random = seeded(9);
  for (const int block : {1, 3, 32}) {
    DistributedEigenpairs pairs(*team, block);
    for (const auto& [rows, cols, rank] : std::vector<std::array<Index, 3>>{
             {30, 11, 11}, {11, 30, 11}, {30, 11, 2}, {9, 9, 0}, {2, 5, 2}, {1, 3, 1}, {5, 1, 1}}) {
      const Matrix root = normals(rows, rank, random) * normals(rank, cols, random);
      const Matrix gram = outer(transposed(root));
      const Index count = std::min<Index>(gram.rows(), 6);
      const Range own = Range{0, rows}.part(team->rank(), team->size());
      pairs.compute(root.view().band(own.first, own.count), {}, cols, count);
      const Matrix vectors(pairs.vectors());
      Matrix values(count, count);
      for (Index j = 0; j < count; ++j) values(j, j) = pairs.values()[j];
      EXPECT_TRUE(close(gram * vectors + vectors, vectors * values + vectors, 1e-12));
      EXPECT_TRUE(close(outer(transposed(vectors)), identity(count), 1e-11));
      Eigenpairs expected;
      expected.compute(gram);
      EXPECT_NEAR(pairs.values()[count - 1], expected.values()[count - 1], 1e-12 * (1 + expected.values()[0]));
    }
  }
}

TEST(Scalapack, AgreesWithTheRootSolver) {
  for (const Index states : {5, 60}) {
    LorenzTwin twin(states, 5, 2, 10);
    twin.values[0].assign(states, not_a_number);
    for (double& value : twin.values[3]) value += 6;  // sets off recovery
    twin.problem.prior = {{0.5, twin.truth[0], {2}}, {0.5, twin.problem.prior[0].mean, {1}}};
    for (Options options : {Options{}, Options{.components = 3, .max_rank = 4, .rotate = true},
                            Options{.components = 4, .min_rank = 2, .max_rank = 5, .threshold = 8},
                            Options{.components = 3, .max_rank = 4, .localization = 2}}) {
      const Estimate expected = twin.run(options).back();
      options.solver = TruncationSolver::scalapack;
      const std::vector<Estimate> all = twin.run(options, make_mpi_team(MPI_COMM_WORLD, 500));
      const Estimate& got = all.back();
      EXPECT_GT(all[3].diagnostics.widened, 0);
      EXPECT_TRUE(close(got.mean, expected.mean, 1e-7));
      EXPECT_TRUE(close(got.std, expected.std, 1e-7));
      EXPECT_EQ(got.diagnostics.rank, expected.diagnostics.rank);
      EXPECT_NEAR(got.diagnostics.truncated_share, expected.diagnostics.truncated_share, 1e-7);
    }
  }
}

TEST(Scalapack, ReleasesTheOtherRanksWhenTheRunFails) {
  LorenzTwin twin(8, 2, 1, 11);
  twin.problem.model = [](Span x, double, double) { x[0] = not_a_number; };
  EXPECT_THAT(message_of<RunError>(
                  [&] { twin.run({.components = 2, .solver = TruncationSolver::scalapack}, team_of(MPI_COMM_WORLD)); }),
              HasSubstr("NaN"));
}

TEST(Ownership, IsEvenAndTheSameFromBothSides) {
  for (Index components = 1; components < 14; ++components) {
    for (int ranks = 1; ranks < 30; ++ranks) {
      for (int rank = 0; rank < ranks; ++rank) {
        const Range own = components_of(rank, components, ranks);
        ASSERT_LE(own.count, (components + ranks - 1) / ranks);
        for (Index component = 0; component < components; ++component) {
          const Range group = ranks_of(component, components, ranks);
          ASSERT_EQ(component >= own.first && component < own.end(), rank >= group.first && rank < group.end());
          ASSERT_GE(group.count, std::max<Index>(ranks / components, 1));
          ASSERT_LE(group.end(), ranks);
        }
      }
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
