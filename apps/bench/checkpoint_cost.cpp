#include "checkpoint_cost.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/io/checkpoint/checkpoint_file.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/sweep/supervise.hpp"

namespace sutgsf::bench {
namespace {

struct Subject {
  const char* title;
  const char* example;
  const char* setting;
  /// For a run of a second or so, which shows how many cycles fill the real one.
  Index pilot_cycles;
};

constexpr std::array<Subject, 4> subjects{{{"40 states", "lorenz96-dense", "filter.components=1", 20000},
                                           {"4,000 states", "lorenz96-local", "model.size=4000", 150},
                                           {"200,000 states", "lorenz96-local", "model.size=200000", 10},
                                           {"Sparse, smoothed whole", "lorenz96-sparse", "smoother.lag=all", 200}}};

/// The summary's `seconds`.
nlohmann::json time_run(const Subject& subject, Index cycles, const std::filesystem::path& folder) {
  const Supervised verdict =
      supervise({SUTGSF_PROGRAM, "run", fmt::format("{}/{}.toml", SUTGSF_EXAMPLES, subject.example), "--overwrite",
                 "-o", folder, "--set", subject.setting, "--set", fmt::format("twin.cycles={}", cycles), "--set",
                 "twin.burn_in=0", "--set", "twin.spin_up=5"},
                false, {});
  if (verdict.stopped || !verdict.failure.empty()) throw RunError(verdict.stopped ? "stopped" : verdict.failure);
  return nlohmann::json::parse(std::ifstream(folder / "summary.json"))["seconds"];
}

}  // namespace

void measure_checkpoints(bool quick) {
  constexpr double wanted_seconds = 150;  // two checkpoints by the clock, and the one at the end
  fmt::print("\n{:<24}{:>10}{:>12}{:>13}{:>16}{:>8}\n", "Checkpoints", "run, s", "estimates", "saved", "checkpoints, s",
             "share");
  for (const Subject& subject : std::span(subjects).first(quick ? 1 : subjects.size())) {
    const ChildProcess scratch;
    const std::filesystem::path& folder = scratch.folder();
    nlohmann::json seconds = time_run(subject, quick ? 10 : subject.pilot_cycles, folder);
    const double cycles = wanted_seconds / seconds["total"].get<double>() * static_cast<double>(subject.pilot_cycles);
    if (!quick) seconds = time_run(subject, static_cast<Index>(cycles), folder);
    const auto size = [&](const char* name) {
      return exists(folder / name) ? static_cast<double>(file_size(folder / name)) : 0;
    };
    const double total = seconds["total"];
    const double saving = seconds["checkpoint"];
    say(fmt::format("  {:<22}{:10.1f}{:>12}{:>13}{:16.3f}{:7.2f}%\n", subject.title, total,
                    format_bytes(size("estimates.nc")), format_bytes(size(checkpoint_names[0]) + size(history_name)),
                    saving, 100 * saving / total));
  }
}

}  // namespace sutgsf::bench
