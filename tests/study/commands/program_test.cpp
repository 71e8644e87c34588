#include <fmt/format.h>

#include <regex>

#include "support/workspace.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Program : public Workspace {};

const std::string twin = R"(model = {type = "lorenz96", size = 8}
prior = {mean = 8, variance = 1}
process_noise = {variance = 0.01}
twin = {cycles = 30, spin_up = 5, stride = 2}
observation_noise = {variance = 1}
filter = {components = 3, passes = 2, rotate = true, inflation = 0.05}
)";

TEST_F(Program, GivesTheKalmanFiltersNileOnTwoRanks) {
  const Exit exit = sutgsf("run " + example("nile.toml"), 2);
  ASSERT_EQ(exit.code, 0) << exit.err;
  EXPECT_THAT(exit.out, AllOf(HasSubstr("cycle 50/100"), HasSubstr("2 MPI ranks"), Not(HasSubstr("\r")),
                              Not(HasSubstr("looks"))));
  // Durbin and Koopman's local level model, as statsmodels computes it.
  EXPECT_NEAR(variable("mean", "nile-output").back(), 798.370292608, 1e-8);
  EXPECT_NEAR(std::pow(variable("std", "nile-output").back(), 2), 4032.157941808, 1e-8);
  EXPECT_THAT(read("nile-output/estimates.csv"), testing::StartsWith("time,level_mean,level_std\n1871,1103.34065938"));
  EXPECT_GT(summary("/seconds/filter", "nile-output"), 0);
}

TEST_F(Program, RepeatsARunFromItsWrittenCaseOnOtherRanks) {
  run(twin);
  ASSERT_EQ(sutgsf("run out/case.toml -o again", 5).code, 0);
  EXPECT_EQ(read("again/estimates.nc"), read("out/estimates.nc"));
  ASSERT_EQ(sutgsf("run case.toml -o other --set seed=2").code, 0);
  EXPECT_NE(variable("truth", "other"), variable("truth"));
}

TEST_F(Program, SimulatesWhatATwinRunsOn) {
  for (const std::string change :
       {"seed=3", "twin.members=5", "'prior={mean=8,mixture=[{weight=0.5,mean=1,std=1},{weight=0.5,std=2}]}'"}) {
    write("case.toml", twin);
    ASSERT_EQ(sutgsf("run case.toml --overwrite -o out --set " + change).code, 0);
    ASSERT_EQ(sutgsf("simulate case.toml --overwrite -o data --set " + change).code, 0);
    const Exit exit = sutgsf("run data/case.toml --overwrite -o again");
    ASSERT_EQ(exit.code, 0) << exit.err;
    EXPECT_TRUE(close(variable("mean", "again"), variable("mean"), 1e-9));
    EXPECT_THAT(read("data/observations.csv"), testing::StartsWith("time,x1,x3,x5,x7\n0.05,"));
  }
}

TEST_F(Program, NeverReplacesAResultOrAnInputUnasked) {
  run(twin);
  const std::string before = read("out/estimates.nc");
  const Exit refused = sutgsf("run case.toml -o out --set seed=2");
  EXPECT_EQ(refused.code, 2);
  EXPECT_THAT(refused.err, HasSubstr("--overwrite"));
  EXPECT_EQ(sutgsf("run case.toml -o out --overwrite --set filter.rank=0").code, 2);
  EXPECT_EQ(read("out/estimates.nc"), before);
  EXPECT_THAT(sutgsf("run case.toml -o . --overwrite").err, HasSubstr("is an input"));
  EXPECT_EQ(read("case.toml"), twin);
  EXPECT_EQ(sutgsf("run out/case.toml -o out --overwrite").code, 0);
}

TEST_F(Program, LeavesWithTheSameCodeOnEveryRankAndSaysWhyOnce) {
  write("case.toml", twin);
  for (const std::string arguments :
       {"case.toml --set filter.etta=1", "absent.toml", "case.toml --nonsense", "case.toml -o case.toml/x"}) {
    const Exit exit =
        shell(fmt::format("'{}' -n 3 sh -c '\"$0\" run {}; echo $?' '{}'", SUTGSF_MPIEXEC, arguments, SUTGSF_PROGRAM));
    EXPECT_EQ(exit.out, "2\n2\n2\n");
    EXPECT_EQ(std::ranges::count(exit.err, '\n'), 1) << exit.err;
  }
}

TEST_F(Program, KeepsTheEstimatesSoFarWhenTheModelFails) {
  write("data.csv", "time,x1\n0,1\n0.5,2\n1,3\n100,4\n");
  write("case.toml", R"(model = {type = "lorenz63", dt = 0.5}
prior = {mean = 0.001, std = 1e-6}
observations = {file = "data.csv"}
observation_noise = {variance = 1e6}
filter = {components = 2})");
  const Exit exit = sutgsf("run case.toml -o out", 2);
  EXPECT_EQ(exit.code, 3);
  EXPECT_THAT(exit.err, AllOf(HasSubstr("cycle 4 (time 100), component 1"), HasSubstr("NaN")));
  EXPECT_EQ(variable("time"), (Vector{0, 0.5, 1}));
  EXPECT_THAT(read("out/summary.json"), HasSubstr("\"failed\""));
  EXPECT_EQ(std::ranges::count(read("out/estimates.csv"), '\n'), 4);
}

TEST_F(Program, ReportsAFileThatCannotGrow) {
  write("case.toml", twin);
  const Exit exit = shell(
      fmt::format("trap '' XFSZ; ulimit -f 40; '{}' run case.toml -o out --set twin.cycles=2000", SUTGSF_PROGRAM));
  EXPECT_EQ(exit.code, 3);
  EXPECT_THAT(exit.err, HasSubstr("cannot be written"));
}

TEST_F(Program, JoinsRowsOfOneTimeAndForecastsEmptyOnes) {
  write("data.csv", "time,x1\n0,3\n1,\n0,6\n");
  run(R"(model = {type = "linear", matrix = [[2]], dt = 1}
prior = {mean = 0, variance = 1}
observations = {file = "data.csv", offset = 1.5}
observation_noise = {variance = 1}
filter = {inflation = 1})");
  EXPECT_TRUE(close(variable("mean"), Vector{2, 4}, 1e-14));
  EXPECT_TRUE(close(variable("std"), Vector{std::sqrt(1.0 / 3), 4 * std::sqrt(1.0 / 3)}, 1e-14));
  EXPECT_EQ(variable("observed"), (Vector{2, 0}));
}

TEST_F(Program, WritesTheMixtureAndOutlierProbabilitiesOnRequest) {
  write("data.csv", "time,x1\n0,100\n");
  run(R"(model = {type = "linear", matrix = [[1]]}
prior = {mixture = [{weight = 0.5, mean = -2, std = 1}, {weight = 0.5, mean = 2, std = 1}]}
observations = {file = "data.csv"}
observation_noise = {independent = true, mixture = [{weight = 0.9, std = 1}, {weight = 0.1, std = 1e6}]}
filter = {reduction = "modes", components = 3}
output = {mixture = true})");
  EXPECT_EQ(variable("outlier_probability"), Vector{1});
  EXPECT_TRUE(close(variable("mixture_weight"), Vector{0.5, 0.5, 0}, 1e-9));
  EXPECT_TRUE(close(variable("mixture_mean"), Vector{2, -2, 0}, 1e-9));
  EXPECT_TRUE(close(variable("mixture_std"), Vector{1, 1, 0}, 1e-9));
}

TEST_F(Program, SaysWhenTheFilterLooksLostOrOverconfident) {
  const std::string dense = "run " + example("lorenz96-dense.toml") + " --overwrite --set twin.cycles=600 ";
  EXPECT_THAT(sutgsf(dense).out, Not(HasSubstr("looks")));
  EXPECT_THAT(sutgsf(dense + "--set filter.rank=5 --set filter.recovery=false").out,
              AllOf(HasSubstr("looks lost"), HasSubstr("filter.model_runs")));
  EXPECT_THAT(sutgsf("run " + example("nile.toml") + " --set observation_noise.variance=2000").out,
              AllOf(HasSubstr("overconfident"), HasSubstr("observation_noise")));
}

TEST_F(Program, ChecksACaseAndRunsTheExampleInItsHelp) {
  const std::string help = sutgsf("--help").out;
  const std::size_t start = help.find("model = {");
  write("lorenz.toml", help.substr(start, help.find("Then:") - start));
  EXPECT_THAT(sutgsf("check lorenz.toml --set filter.components=5").out,
              AllOf(HasSubstr("40 states"), HasSubstr("1, 2, 3, 5"), HasSubstr("MB")));
  EXPECT_EQ(sutgsf("run lorenz.toml -o out").code, 0);
  EXPECT_LT(summary("/scores/rmse"), 0.25);
}

TEST_F(Program, RefusesARunThatCannotFit) {
  const std::string large =
      example("lorenz96-local.toml") + " --set model.size=30000 --set 'twin={cycles=1}' --set filter.components=3 ";
  const std::string report = sutgsf("check " + large).out;
  EXPECT_THAT(report, HasSubstr("\"bands\""));
  EXPECT_THAT(sutgsf("run -o out " + large + "--set model.size=1e9 --set filter.components=1000").err,
              HasSubstr("of memory"));
  EXPECT_FALSE(exists(folder / "out"));
}

TEST_F(Program, GivesTheSameBitsWithThreadsAndNearlyTheSameWithScalapack) {
  run(twin);
  EXPECT_EQ(summary("/threads"), 1);
  ASSERT_EQ(shell(fmt::format("OMP_NUM_THREADS=2 '{}' run case.toml -o threads", SUTGSF_PROGRAM)).code, 0);
  EXPECT_EQ(read("threads/estimates.nc"), read("out/estimates.nc"));
  ASSERT_EQ(sutgsf("run case.toml -o spread --set parallel.solver=scalapack").code, 0);
  EXPECT_TRUE(close(variable("mean", "spread"), variable("mean"), 1e-7));
}

TEST_F(Program, EveryExampleScoresWhatItSays) {
  const std::regex promise(R"(# Expect (\S+) from (\S+) to (\S+)\n$)");
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(SUTGSF_SOURCE "/apps/examples")) {
    if (entry.path().extension() != ".toml") continue;
    SCOPED_TRACE(entry.path());
    const std::string text = read(entry.path());
    std::smatch match;
    ASSERT_TRUE(std::regex_search(text, match, promise));
    const std::string command = "run --overwrite -o out " + example(entry.path().filename());
    Exit exit = sutgsf(command);
    // Which seeds those are depends on the build's rounding.
    const bool often_fails = text.find("often blows up") != std::string::npos;
    for (int seed = 2; often_fails && exit.code == 3 && seed < 10; ++seed)
      exit = sutgsf(command + " --set seed=" + std::to_string(seed));
    ASSERT_EQ(exit.code, 0) << exit.err;
    EXPECT_THAT(summary((match[1] == "log_likelihood" ? "/" : "/scores/") + match[1].str()),
                AllOf(testing::Ge(std::stod(match[2])), testing::Le(std::stod(match[3]))));
    ++count;
  }
  EXPECT_GE(count, 9);
}

TEST_F(Program, TheReadmesCaseRunsAndTheManualsCodeIsTheCompiledExample) {
  const std::string readme = read(SUTGSF_SOURCE "/README.md");
  EXPECT_THAT(read(SUTGSF_SOURCE "/docs/library.md"),
              HasSubstr(read(SUTGSF_SOURCE "/apps/examples/library/pendulum.cpp")));
  const std::size_t start = readme.find("```toml\n") + 8;
  write("nile.csv", read(SUTGSF_SOURCE "/apps/examples/nile.csv"));
  run(readme.substr(start, readme.find("```", start) - start));
  EXPECT_NEAR(variable("mean").back(), 798.37, 0.01);
}

}  // namespace
}  // namespace sutgsf::test
