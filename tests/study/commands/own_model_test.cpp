#include <fmt/format.h>

#include "support/workspace.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class OwnModel : public Workspace {
 protected:
  void expect_success(const std::string& arguments, int ranks = 1) const {
    const Exit exit = sutgsf(arguments, ranks);
    ASSERT_EQ(exit.code, 0) << arguments << "\n" << exit.err;
  }

  /// Runs a scalar case whose model is the given shell script, with its working folder under tmp/.
  Exit run_script(const std::string& script, const std::string& exchange, const std::string& prefix = "") {
    write("model.sh", fmt::format("sleep 300 &\necho $! >> '{}/pids'\n{}\n", folder.string(), script));
    write("data.csv", "time,x1\n0,1\n1,2\n2,3\n");
    write(
        "case.toml",
        fmt::format(
            R"(model = {{type = "external", size = 1, command = ["sh", "model.sh", "$(touch x); *"], exchange = "{}", timeout = 1.5}}
prior = {{mean = 0, variance = 1}}
observations = {{file = "data.csv"}}
observation_noise = {{variance = 1}})",
            exchange));
    return shell(
        fmt::format("mkdir -p tmp; TMPDIR=$PWD/tmp {} '{}' run case.toml -o out --overwrite", prefix, SUTGSF_PROGRAM));
  }

  /// A zombie, which an init process may be slow to collect, has ended too.
  void expect_nothing_left() const {
    const Exit left = shell(
        "for try in $(seq 50); do alive=$(for p in $(cat pids); do grep -s 'State:.[^Z]' /proc/$p/status; done; ls "
        "tmp); "
        "[ -z \"$alive\" ] && break; sleep 0.1; done; printf %s \"$alive\"; test -s pids");
    EXPECT_EQ(left.out, "");
    EXPECT_EQ(left.code, 0);
  }
};

std::string lorenz96_equations() {
  std::string table;
  for (int i = 0; i < 8; ++i) {
    table += fmt::format("{}x{}=\"(x{} - x{}) * x{} - x{} + F\"", i > 0 ? "," : "", i + 1, (i + 1) % 8 + 1,
                         (i + 6) % 8 + 1, (i + 7) % 8 + 1, i + 1);
  }
  return "'model={type=\"equations\",dt=0.05,parameters={F=8},derivatives={" + table + "}}'";
}

TEST_F(OwnModel, EveryKindGivesTheBuiltInEstimatesOnTwoRanks) {
  for (const char* kind : {"plugin", "plugin-fortran", "external"}) expect_success(fmt::format("init {0} {0}", kind));
  const std::string common =
      " --overwrite --set model.size=8 --set 'twin={cycles=8,interval=0.1}' --set filter.components=2 "
      "--set 'estimate.F={mean=7,std=1}' ";
  expect_success("run plugin/case.toml -o built-in" + common + "--set 'model={type=\"lorenz96\",size=8}'");
  for (const std::string& way :
       {"plugin/case.toml" + common, "plugin-fortran/case.toml" + common, "external/case.toml" + common,
        "external/case.toml --set model.exchange=files" + common,
        "plugin/case.toml" + common + "--set " + lorenz96_equations()}) {
    expect_success("run -o out " + way, 2);
    EXPECT_TRUE(close(variable("mean"), variable("mean", "built-in"), 1e-9)) << way;
  }

  expect_success("run plugin/case.toml -o built-in" + common +
                 "--set "
                 "'observations.expressions={m=\"avg(x1,x2,x3,x4,x5,x6,x7,x8)\",e=\"(x1^2+x2^2+x3^2+x4^2+x5^2+x6^2+x7^"
                 "2+x8^2)/2\"}'");
  for (const char* kind : {"plugin", "plugin-fortran", "external"}) {
    expect_success(fmt::format(
        "run {}/case.toml -o out {} --set 'observations={{from_model=true,columns=[\"m\",\"e\"]}}'", kind, common));
    EXPECT_TRUE(close(variable("mean"), variable("mean", "built-in"), 1e-8)) << kind;
  }
}

TEST_F(OwnModel, InitWritesCasesThatCheckAndReplacesNothing) {
  for (const char* kind : {"linear", "lorenz96", "lorenz63", "equations"}) {
    expect_success(fmt::format("init {0} {0}", kind));
    expect_success(fmt::format("check {}/case.toml", kind));
  }
  EXPECT_THAT(sutgsf("init equations linear").err, HasSubstr("replaces nothing"));
  EXPECT_THAT(sutgsf("init equation new").err, HasSubstr("did you mean 'equations'"));
}

TEST_F(OwnModel, APluginsFaultsAreNamed) {
  expect_success("init plugin .");
  const Exit failed = sutgsf("run case.toml --set model.size=3");
  EXPECT_EQ(failed.code, 3);
  EXPECT_THAT(failed.err, HasSubstr("needs at least 4 states"));
  EXPECT_THAT(sutgsf("check case.toml --set model.library=model.c").err, HasSubstr("cannot be loaded"));
  for (const auto& [version, cause] : {std::pair{99, "interface version 99"}, {1, "no function sutgsf_advance"}}) {
    write("other.c", fmt::format("int sutgsf_plugin_version(void) {{ return {}; }}", version));
    ASSERT_EQ(shell("cc -shared -fPIC -o model.so other.c").code, 0);
    const Exit refused = sutgsf("check case.toml");
    EXPECT_EQ(refused.code, 2);
    EXPECT_THAT(refused.err, HasSubstr(cause));
  }
}

TEST_F(OwnModel, AProgramsFaultsComeWithItsLastWordsAndLeaveNothingBehind) {
  const std::string nan =
      "while read -r verb points rest; do for i in $(seq $points); do read -r x; echo nan; done; done";
  for (const auto& [script, exchange, cause] :
       std::vector<std::array<std::string, 3>>{{"exit 7", "pipe", "exit code 7"},
                                               {"kill -SEGV $$", "files", "signal 11"},
                                               {"sleep 300", "pipe", "model.timeout"},
                                               {"sleep 300", "files", "model.timeout"},
                                               {"echo 1 > output.txt", "files", "answered 1 lines, but 3"},
                                               {"true", "files", "no output.txt"},
                                               {"yes starting", "pipe", "answered 'starting'"},
                                               {nan, "pipe", "returned NaN"}}) {
    const Exit exit = run_script("echo \"got $1\" >&2\n" + script, exchange);
    EXPECT_EQ(exit.code, 3) << script;
    EXPECT_THAT(exit.err, AllOf(HasSubstr("cycle 2"), HasSubstr(cause), HasSubstr("got $(touch x); *")));
    EXPECT_EQ(variable("time"), Vector{0});
    expect_nothing_left();
  }
  EXPECT_EQ(run_script("sleep 300", "pipe", "timeout -s KILL 1").code, 137);
  expect_nothing_left();
}

TEST_F(OwnModel, InputsHoldUntilTheNextRowAndDatesComeOutAsDates) {
  write("inputs.csv", "day,rate\n2020-02-27,1\n2020-02-28 12:00,10\n");
  write("data.csv", "day;x;error\n01.03.2020;20;2\n28.02.2020;;\n");
  run(R"(model = {type = "equations", dt = 1, inputs = "inputs.csv", derivatives = {x = "rate"}}
prior = {time = 2020-02-27, mean = 0, std = 2}
observations = {file = "data.csv"}
observation_noise = {std_from = "error"}
smoother = {lag = 1}
forecast = {steps = 1, interval = 0.25})");
  EXPECT_TRUE(close(variable("mean"), Vector{1, (16.5 + 20) / 2}, 1e-13));
  EXPECT_TRUE(close(variable("smoothed_mean"), Vector{2.75, 18.25}, 1e-13));
  EXPECT_TRUE(close(variable("forecast_mean"), Vector{20.75}, 1e-13));
  EXPECT_THAT(read("out/estimates.csv"), AllOf(HasSubstr("\n2020-02-28,"), HasSubstr("\n2020-03-01,")));
  EXPECT_THAT(read("out/forecast.csv"), HasSubstr("\n2020-03-01T06:00:00,"));
  expect_success("run out/case.toml -o again");
  EXPECT_EQ(read("again/estimates.nc"), read("out/estimates.nc"));
}

TEST_F(OwnModel, AFixedLagIsTheWholeSeriesCutShort) {
  expect_success("run -o lagged --set smoother.lag=3 " + example("nile.toml"));
  write("short.csv", shell("head -n 16 " + example("nile.csv")).out);
  expect_success("run -o whole --set smoother.lag=all --set \"observations.file=$PWD/short.csv\" " +
                 example("nile.toml"));
  EXPECT_NEAR(variable("smoothed_mean", "lagged")[10], variable("smoothed_mean", "whole")[10], 1e-9);
  EXPECT_EQ(variable("smoothed_std", "lagged").back(), variable("std", "lagged").back());
}

TEST_F(OwnModel, AForcingIsFoundByAGlobalAndByALocalAnalysis) {
  for (const char* name : {"lorenz96-dense.toml", "lorenz96-local.toml"}) {
    expect_success(
        "run -o out --overwrite --set model.size=60 --set twin.cycles=500 --set 'estimate.F={mean=7,std=1}' " +
        example(name));
    EXPECT_NEAR(variable("mean").back(), 8, 0.25) << name;
  }
}

TEST_F(OwnModel, TuneFindsTheNilesVariancesFromAfar) {
  expect_success(
      "tune -o tuned --set process_noise.variance=1 --set observation_noise.variance=1e6 " + example("nile.toml"), 2);
  const std::string tuned = read("tuned/case.toml");
  const auto variance_in = [&](const std::string& table) {
    return std::stod(tuned.substr(tuned.find("variance = ", tuned.find(table)) + 11));
  };
  EXPECT_NEAR(variance_in("[process_noise]"), 1469.1, 0.02 * 1469.1);
  EXPECT_NEAR(variance_in("[observation_noise]"), 15099, 0.02 * 15099);
  expect_success("run tuned/case.toml");
  EXPECT_THAT(sutgsf("tune --key filter.components " + example("nile.toml")).err, HasSubstr("whole number"));
}

}  // namespace
}  // namespace sutgsf::test
