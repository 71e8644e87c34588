// The cost of a cycle, by phase and against an ensemble filter on the same truth.
//
//   sutgsf_bench [--quick]        --quick runs small cases, whose times mean nothing
//   sutgsf_bench --accuracy [SEEDS [PROBLEM]]    published problems at equal model runs; a gyre takes over five minutes
//   sutgsf_bench --checkpoints    their share of whole runs; it takes ten minutes, and 15 GB in TMPDIR
//   sutgsf_bench --analyze        restart files of a million cells; it takes a minute, and 1 GB in TMPDIR
#include <fmt/format.h>

#include "accuracy.hpp"
#include "checkpoint_cost.hpp"
#include "ensemble_filter.hpp"
#include "example_case.hpp"
#include "model_kinds.hpp"
#include "offline_cost.hpp"
#include "phases.hpp"

namespace sutgsf::bench {
namespace {

struct Contest {
  const char* title;
  const char* example;
  Index states;
  Index cycles;
  EnsembleSettings rival;
  /// With as many model runs as the rival, and as many states to a domain.
  const char* filter;
};

Case load(const Contest& contest, bool quick) {
  return load_example(contest.example, quick ? 1000 : contest.cycles,
                      {fmt::format("model.size={}", quick ? 40 : contest.states), contest.filter});
}

void compare(const Contest& contest, bool quick) {
  Team alone;
  Case ours = load(contest, quick);
  Case theirs = load(contest, quick);
  const Evaluation result = evaluate(ours, alone);
  const Cost rival = run_ensemble_filter(theirs, contest.rival);
  const auto cycles = static_cast<double>(result.tally.cycles());
  const double seconds = result.clock.total() / cycles;
  fmt::print(
      "\n{}\n  sutgsf {:.4g} ms a cycle at RMSE {:.3f}; the ensemble filter {:.4g} ms at {:.3f}: {:.1f} times faster\n",
      contest.title, 1e3 * seconds, result.tally.rmse(), 1e3 * rival.seconds_per_cycle, rival.rmse,
      rival.seconds_per_cycle / seconds);
}

/// Only a mixture has a real merge and truncation to show.
void profile(const char* example, Index states, Index cycles, const Peak& peak) {
  Team alone;
  for (const int components : {1, 5}) {
    Case twin = load_example(example, cycles,
                             {fmt::format("model.size={}", states), fmt::format("filter.components={}", components)});
    fmt::print("\n{} states, components: {}\n", states, components);
    print_phases(twin, evaluate(twin, alone), peak);
  }
}

}  // namespace
}  // namespace sutgsf::bench

int main(int argc, char** argv) {
  using namespace sutgsf::bench;
  const bool quick = argc == 2 && std::string_view(argv[1]) == "--quick";
  const bool checkpoints = argc == 2 && std::string_view(argv[1]) == "--checkpoints";
  const bool offline = argc == 2 && std::string_view(argv[1]) == "--analyze";
  const bool accuracy = argc >= 2 && argc <= 4 && std::string_view(argv[1]) == "--accuracy";
  const long seeds = argc > 2 ? std::strtol(argv[2], nullptr, 10) : 10;
  const auto usage = [] {
    return std::fputs("usage: sutgsf_bench [--quick | --accuracy [SEEDS [PROBLEM]] | --checkpoints | --analyze]\n",
                      stderr),
           2;
  };
  if (seeds < 1 || (argc > 1 && !quick && !checkpoints && !offline && !accuracy)) return usage();
  try {
    if (accuracy) return compare_accuracy(seeds, argc > 3 ? argv[3] : "", false) ? 0 : usage();
    if (quick) compare_accuracy(1, "", true);
    if (quick || checkpoints) measure_checkpoints(quick);
    if (quick || offline) measure_offline(quick);
    if (checkpoints || offline) return 0;
    const Peak peak = measure_peak();
    fmt::print("One core, {} build: {:.0f} GFlop/s at the peak, {:.0f} GB/s in a copy\n", SUTGSF_CPU, 1e-9 * peak.flops,
               1e-9 * peak.bandwidth);
    compare({"40 states, global, 41 model runs each",
             "lorenz96-dense",
             40,
             10000,
             {41, 0.98, 0},
             "filter={rank=20, inflation=0.015}"},
            quick);
    compare({"4,000 states, local, 21 model runs each",
             "lorenz96-local",
             4000,
             150,
             {21, 0.97, 10},
             "filter={points='simplex', rank=20, inflation=0.0153, localization={half_width=10}}"},
            quick);
    profile("lorenz96-dense", 40, quick ? 2 : 2000, peak);
    profile("lorenz96-local", quick ? 40 : 4000, quick ? 2 : 40, peak);
    compare_model_kinds(quick);
  } catch (const std::exception& error) {
    return std::fprintf(stderr, "sutgsf_bench: %s\n", error.what()), 3;
  }
}
