#include "phases.hpp"

#include <fmt/format.h>

#include "sutgsf/filter/points/sigma_rule.hpp"

namespace sutgsf::bench {
namespace {

/// What a phase must do in one cycle: the arithmetic of its formulas without padding, or else the bytes it moves.
struct Work {
  double flops = 0;
  double bytes = 0;
};

double update_flops(const Settings& settings, double states, double columns) {
  if (!settings.localization) return states * states * columns + 8 * states * states * states / 3;
  constexpr double series_terms = 6;  // typical here; it follows the observations' precision
  const double neighbours = 4 * *settings.localization - 1;
  const double domain = neighbours * columns * columns + columns * columns * columns / 3;
  return states * (domain / static_cast<double>(settings.local_block) + series_terms * 2 * columns * columns);
}

Work work_of(Phase phase, const Case& twin) {
  const auto states = static_cast<double>(twin.system.states);
  const auto rank = static_cast<double>(twin.settings.rank_rule.max_rank);
  const auto components = static_cast<double>(twin.settings.components);
  const auto points = static_cast<double>(make_sigma_rule(twin.settings)->points(twin.settings.rank_rule.max_rank));
  const double stacked = components * points;
  const double size = std::min(states, stacked);
  switch (phase) {
    case Phase::split:
      return {.bytes = 16 * states * rank};
    case Phase::forecast:  // 30 for a Runge-Kutta step, and 5 for drawing and differencing
      return {.flops = 35 * states * stacked};
    case Phase::update:
      return {.flops = components * update_flops(twin.settings, states, points - 1)};
    case Phase::merge:
      return {.bytes = components > 1 ? 24 * states * stacked : 8 * states * std::min(states, stacked)};
    case Phase::truncate:
      if (components == 1 && rank == states) return {.bytes = 16 * states * rank};
      return {.flops = states * stacked * size + 9 * size * size * size +
                       (states > stacked ? 2 * states * stacked * rank : 0)};
    default:
      return {};
  }
}

}  // namespace

void print_phases(const Case& twin, const Evaluation& result, const Peak& peak) {
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
    const double seconds = result.clock.seconds(phase) / static_cast<double>(result.tally.cycles());
    fmt::print("  {:<12}{:10.2f} us {:5.1f}%", phase_names[phase], 1e6 * seconds,
               100 * result.clock.seconds(phase) / result.clock.total());
    const Work work = work_of(static_cast<Phase>(phase), twin);
    if (work.flops > 0)
      fmt::print("{:7.1f} GFlop/s, {:3.0f}% of the peak", 1e-9 * work.flops / seconds,
                 100 * work.flops / seconds / peak.flops);
    if (work.bytes > 0)
      fmt::print("{:7.1f} GB/s,    {:3.0f}% of a copy's", 1e-9 * work.bytes / seconds,
                 100 * work.bytes / seconds / peak.bandwidth);
    fmt::print("\n");
  }
}

}  // namespace sutgsf::bench
