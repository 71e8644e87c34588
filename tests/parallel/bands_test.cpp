#include <boost/mpi/communicator.hpp>
#include <numeric>

#include "support/problems.hpp"
#include "sutgsf/communicator.hpp"
#include "sutgsf/layout/route.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf::test {
namespace {

std::shared_ptr<Team> all_ranks() { return team_of(MPI_COMM_WORLD); }
int own_rank() { return boost::mpi::communicator().rank(); }

Options in_bands(Options options) {
  options.solver = TruncationSolver::bands;
  options.report_observations = true;
  return options;
}

/// NaN equals NaN here.
void expect_equal_bits(const Vector& got, const Vector& wanted) {
  EXPECT_THAT(got, testing::Pointwise(testing::NanSensitiveDoubleNear(0), wanted));
}

void expect_equal_bits(const Estimate& got, const Estimate& wanted) {
  for (const auto list : {&Estimate::mean, &Estimate::std, &Estimate::weights, &Estimate::outlier_probability,
                          &Estimate::observation_mean, &Estimate::observation_std})
    expect_equal_bits(got.*list, wanted.*list);
  for (const auto figure : {&Diagnostics::log_likelihood, &Diagnostics::model_runs, &Diagnostics::widened,
                            &Diagnostics::inflation, &Diagnostics::truncated_share, &Diagnostics::spread})
    EXPECT_EQ(got.diagnostics.*figure, wanted.diagnostics.*figure);
}

/// Returns the last estimate.
Estimate expect_bits_of_one_rank(const LorenzTwin& twin, const Options& options) {
  const Estimate alone = twin.run(in_bands(options)).back();
  expect_equal_bits(twin.run(in_bands(options), all_ranks()).back(), alone);
  return alone;
}

void expect_as_root_solver(const LorenzTwin& twin, Options options, double tolerance = 1e-7) {
  const Estimate banded = expect_bits_of_one_rank(twin, options);
  options.solver = TruncationSolver::root;
  const Estimate whole = twin.run(options).back();
  EXPECT_TRUE(close(banded.mean, whole.mean, tolerance));
  EXPECT_TRUE(close(banded.std, whole.std, tolerance));
  EXPECT_NEAR(banded.diagnostics.log_likelihood / whole.diagnostics.log_likelihood, 1, tolerance);
}

LorenzTwin twin_with_gaps(Index states) {
  LorenzTwin twin(states, 5, 2, 21);
  twin.values[1].assign(states, not_a_number);
  std::fill_n(twin.values[2].begin(), states / 3, not_a_number);
  for (Index i = 0; i < states / 2; ++i) twin.values[3][i] += 8;  // sets off recovery
  return twin;
}

void bend_the_operator(LorenzTwin& twin) {
  twin.problem.observe = [](ConstSpan x, Span y) {
    for (std::size_t j = 0; j < y.size(); ++j) y[j] = x[j] + x[j] * x[(j + 1) % y.size()] / 100;
  };
  twin.problem.coordinates.observations = twin.problem.coordinates.states;
}

TEST(Bands, GiveTheRootSolversLocalAnalysisWithTheBitsOfOneRank) {
  for (const Index states : {6, 45}) {  // the first has fewer blocks than some teams have ranks
    const LorenzTwin twin = twin_with_gaps(states);
    for (Options options : {Options{}, Options{.components = 3, .inflation = 0.05, .local_block = 3},
                            Options{.components = 2, .adaptive_inflation = true, .passes = 3},
                            Options{.passes = 2, .points = Points::simplex}}) {
      options.max_rank = 5;
      options.localization = 4;
      expect_as_root_solver(twin, options, 1e-5);
    }
  }
}

TEST(Bands, GiveTheRootSolversGlobalAnalysisWithTheBitsOfOneRank) {
  LorenzTwin twin = twin_with_gaps(1001);
  expect_as_root_solver(twin, {.components = 2, .max_rank = 4, .passes = 2});
  expect_as_root_solver(twin, {.max_rank = 4, .adaptive_inflation = true, .points = Points::simplex});
  bend_the_operator(twin);
  expect_as_root_solver(twin, {.max_rank = 3});
}

TEST(Bands, KeepTheirBitsWithEveryKindOfProblem) {
  const std::vector<std::function<void(LorenzTwin&)>> changes{
      bend_the_operator,
      [](LorenzTwin& twin) {
        twin.problem.prior = {{0.5, twin.truth[0], {2}}, {0.5, twin.problem.prior[0].mean, {1}}};
        twin.problem.observation_noise = {{0.9, {}, {1}}, {0.1, {}, {9}}};
      },
      [](LorenzTwin& twin) {
        twin.problem.process_noise = {{0.8, {}, {0.1}}, {0.2, {0.5}, {1}}};
        twin.problem.noise_interval = 1;
      },
      [](LorenzTwin& twin) {
        twin.problem.observation_noise = {{0.9, {}, {1}}, {0.1, {}, {100}}};
        twin.problem.independent_errors = true;
      },
      [](LorenzTwin& twin) {
        twin.problem.bounds = {{.state = 3, .lower = twin.problem.prior[0].mean[3] - 0.1}};
        twin.problem.angles = {{30, 7}};
      },
      [](LorenzTwin& twin) {
        twin.problem.parameters = {{.mean = 0.3, .std = 0.5, .drift = 0.1}};
        twin.problem.noise_interval = 1;
        twin.problem.model = [](Span x, double time, double step) {
          lorenz96_step(x.first(x.size() - 1), time, step);
          for (double& value : x.first(x.size() - 1)) value += step * x.back();
        };
      }};
  for (std::size_t kind = 0; kind < changes.size(); ++kind) {
    SCOPED_TRACE(kind);
    LorenzTwin twin = twin_with_gaps(40);
    changes[kind](twin);
    expect_as_root_solver(twin, {.max_rank = 5, .localization = 3}, 1e-5);
    expect_bits_of_one_rank(twin, {.components = 3, .max_rank = 5, .passes = 2, .rotate = true, .localization = 3});
  }
}

TEST(Bands, KeepTheirBitsWhereManyComponentsAreTruncatedByIteration) {
  expect_bits_of_one_rank(LorenzTwin(60, 3, 2, 22), {.components = 13, .max_rank = 5, .localization = 4});
}

TEST(Bands, SmoothForecastAndReportTheMixtureAsOneRankDoes) {
  for (const Index states : {40, 1001}) {
    const LorenzTwin twin(states, 4, 2, 23);
    Options options = in_bands({.components = 2, .max_rank = 4, .report_mixture = true, .smoother_lag = 2});
    if (states == 40) options.localization = 3;
    Filter shared(twin.problem, options, all_ranks());
    Filter alone(twin.problem, options);
    for (std::size_t k = 0; k < twin.times.size(); ++k) {
      EXPECT_EQ(shared.assimilate(twin.times[k], twin.values[k]).mixture.back().root,
                alone.assimilate(twin.times[k], twin.values[k]).mixture.back().root);
    }
    expect_equal_bits(shared.forecast(Vector{1})[0], alone.forecast(Vector{1})[0]);
    expect_equal_bits(shared.smoothed()[0], alone.smoothed()[0]);
  }
}

TEST(Budgets, ChooseAlikeOnAnyNumberOfRanks) {
  const LorenzTwin twin(20, 12, 6, 29);
  for (const Index runs : {12, 45, 300}) {
    expect_equal_bits(twin.run({.model_runs = runs}, all_ranks()).back(), twin.run({.model_runs = runs}).back());
    expect_bits_of_one_rank(twin, {.localization = 3, .model_runs = runs, .earlier_share = 0.2});
  }
}

TEST(Bands, SendLongMessagesInPieces) {
  const LorenzTwin twin(40, 3, 1, 24);
  const Options options = in_bands({.components = 2, .max_rank = 5, .localization = 3});
  expect_equal_bits(twin.run(options, make_mpi_team(MPI_COMM_WORLD, 100)).back(), twin.run(options).back());
}

TEST(Bands, AllThrowWhenTheModelOrTheOperatorFailsOnOneRank) {
  for (const bool in_model : {true, false}) {
    LorenzTwin twin(40, 3, 1, 25);
    const auto fail = [] {
      if (own_rank() == 1) throw std::runtime_error("licence lost");
    };
    bend_the_operator(twin);
    if (in_model) twin.problem.model = [&](Span, double, double) { fail(); };
    if (!in_model) twin.problem.observe = [&](ConstSpan, Span) { fail(); };
    for (const Index components : {1, 2, 8}) {
      const Options options = in_bands({.components = components, .max_rank = 5, .localization = 3});
      EXPECT_THAT(message_of<RunError>([&] { twin.run(options, all_ranks()); }), testing::HasSubstr("licence lost"));
    }
  }
}

/// Each state on its own, dealt out like cards and held in falling order.
ModelPart dealt_model(int communicator, Index states) {
  const boost::mpi::communicator ranks(MPI_Comm_f2c(communicator), boost::mpi::comm_attach);
  ModelPart part;
  for (Index state = states - 1 - ranks.rank(); state >= 0; state -= ranks.size()) part.states.push_back(state);
  part.advance = [own = part.states](Batch<double> x, double /*time*/, double step) {
    for (Index i = 0; i < std::ssize(own); ++i) {
      for (Index j = 0; j < x.points; ++j) x(i, j) += step * std::sin(x(i, j) + static_cast<double>(own[i]));
    }
  };
  return part;
}

TEST(ParallelModel, WithAnyDecompositionEqualsTheSerialOne) {
  LorenzTwin twin(30, 3, 2, 26);
  twin.problem.model = [](Span x, double /*time*/, double step) {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += step * std::sin(x[i] + static_cast<double>(i));
  };
  for (const Index components : {1, 2}) {
    const Options options = in_bands({.components = components, .max_rank = 4, .localization = 3});
    LorenzTwin parallel = twin;
    parallel.problem.model = nullptr;
    parallel.problem.parallel_model = [](int communicator) { return dealt_model(communicator, 30); };
    expect_equal_bits(parallel.run(options, all_ranks()).back(), twin.run(options).back());
    expect_equal_bits(parallel.run(options).back(), twin.run(options).back());
  }
}

TEST(ParallelModel, IsRefusedOnAllRanksUnlessEachStateIsOnOne) {
  LorenzTwin twin(30, 1, 1, 27);
  twin.problem.model = nullptr;
  for (const auto& [stand_in, cause] : {std::pair{5, "must have each once"}, {30, "they go from 0 to 29"}}) {
    twin.problem.parallel_model = [wrong = stand_in](int communicator) {
      ModelPart part = dealt_model(communicator, 30);
      std::ranges::replace(part.states, 6, wrong);
      return part;
    };
    EXPECT_THAT(message_of<InputError>([&] { twin.run({.max_rank = 4, .localization = 3}, all_ranks()); }),
                testing::HasSubstr(cause));
  }
}

TEST(OrderedSums, DoNotDependOnTheCuts) {
  Peers peers = all_ranks()->split(0);
  Peers nobody;
  std::vector<Index> starts(33);
  std::iota(starts.begin(), starts.end(), 0);
  const auto blocks = std::make_shared<Blocks>(starts);
  Random random = seeded(28);
  for (const Index length : {1, 5000}) {  // the longer one is added in slices
    const Matrix terms = normals(32, length, random);
    const auto sum_of = [&](sutgsf::Rows rows) {
      Vector total(length);
      rows.sum(total, terms.view().band(rows.own_blocks().first, rows.own_blocks().count));
      return total;
    };
    const Vector alone = sum_of({blocks, {0, 32}, &nobody});
    double plain = 0;
    for (Index block = 0; block < 32; ++block) plain += terms(block, 0);
    EXPECT_NEAR(alone[0], plain, 1e-13);
    for (int trial = 0; trial < 5; ++trial) {
      Vector work(32);
      for (double& one : work) one = std::pow(random.uniform(), 8);
      EXPECT_EQ(sum_of({blocks, cut_by_work(work, peers.size()), &peers}), alone);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
