#include "accuracy.hpp"

#include <fmt/format.h>

#include "rival.hpp"
#include "sutgsf/math/statistics.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/run/evaluate.hpp"

namespace sutgsf::bench {
namespace {

struct Benchmark {
  const char* name;
  const char* plugin;
  /// Above this RMSE a run has lost the truth: half as much again as the published score, or more where that varies.
  double lost;
  /// The rival's, the best of two or three on other seeds; the gyre's on a side of 65.
  double inflation;
  bool rotates;
};

constexpr std::array benchmarks{Benchmark{"kuramoto", SUTGSF_KURAMOTO, 0.165, 0.02, true},
                                Benchmark{"two-scale", SUTGSF_TWO_SCALE, 0.4, 0.02, false},
                                Benchmark{"half-observed", nullptr, 3.1, 0.005, false},
                                Benchmark{"pendulum", nullptr, 0.6, 0, true},
                                Benchmark{"sparse", nullptr, 2.6, 0.01, true},
                                Benchmark{"gyre", nullptr, 0.96, 0.03, true}};

Case load_benchmark(const Benchmark& problem, Index seed, bool quick) {
  std::vector<std::string> overrides{fmt::format("seed={}", seed)};
  if (problem.plugin != nullptr) overrides.push_back(fmt::format("model.library={}", problem.plugin));
  if (quick) overrides.insert(overrides.end(), {"twin.cycles=20", "twin.burn_in=10"});
  if (quick && problem.name == std::string_view("gyre"))
    overrides.insert(overrides.end(), {"model.side=17", "twin.spin_up=500", "twin.climate=50"});
  return read_case(CaseDocument(fmt::format("{}/benchmarks/{}.toml", SUTGSF_EXAMPLES, problem.name), overrides));
}

/// NaN marks a run that failed.
std::string describe_scores(Vector scores, double lost) {
  const auto failed = std::erase_if(scores, [](double score) { return std::isnan(score); });
  std::ranges::sort(scores);
  return fmt::format("{:8.3f}{:8.3f}{:6}{:8}", describe_sample(scores).mean,
                     scores.empty() ? not_a_number : scores[scores.size() / 2],
                     std::ranges::count_if(scores, [&](double score) { return score > lost; }), failed);
}

void compare_on(const Benchmark& problem, Index seeds, bool quick) {
  Vector ours;
  Vector theirs;
  Vector runs;
  Vector spreads;
  Index budget = 0;
  for (Index seed = 1; seed <= seeds; ++seed) {
    Case twin = load_benchmark(problem, seed, quick);
    budget = twin.settings.model_runs.value_or(0);
    try {
      Team alone;
      const Tally tally = evaluate(twin, alone).tally;
      ours.push_back(tally.rmse());
      spreads.push_back(tally.spread());
      runs.push_back(tally.whole.result().model_runs / static_cast<double>(tally.cycles()));
    } catch (const RunError& error) {
      fmt::print(stderr, "{}, seed {}: {}\n", problem.name, seed, error.what());
      ours.push_back(not_a_number);
    }
    twin = load_benchmark(problem, seed, quick);
    theirs.push_back(score_rival(twin, budget, problem.inflation, problem.rotates));
  }
  fmt::print("  {:<14}{:5}{:6} |{}{:8.3f}{:7.1f} |{}\n", problem.name, budget, seeds,
             describe_scores(ours, problem.lost), describe_sample(spreads).mean, describe_sample(runs).mean,
             describe_scores(theirs, problem.lost));
  std::fflush(stdout);
}

}  // namespace

bool compare_accuracy(Index seeds, std::string_view only, bool quick) {
  if (!only.empty() && std::ranges::count(benchmarks, only, &Benchmark::name) == 0) return false;
  constexpr const char* scores = "    mean  median  lost  failed";
  fmt::print("\n{:<28}| {:<45}| the ensemble filter\n  problem        runs seeds |{}  spread   runs |{}\n",
             "RMSE at equal model runs", "sutgsf", scores, scores);
  for (const Benchmark& problem : benchmarks) {
    if (only.empty() || only == problem.name)
      compare_on(problem, problem.name == std::string_view("gyre") ? (seeds + 9) / 10 : seeds, quick);
  }
  return true;
}

}  // namespace sutgsf::bench
