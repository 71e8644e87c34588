#include "model_kinds.hpp"

#include "example_case.hpp"
#include "sutgsf/study/run/evaluate.hpp"

namespace sutgsf::bench {
namespace {

std::string equations() {
  constexpr int size = 40;
  std::string table;
  for (int i = 0; i < size; ++i) {
    const auto state = [&](int offset) { return fmt::format("x{}", (i + size + offset) % size + 1); };
    table += fmt::format("{}{} = '({} - {}) * {} - {} + F'", i > 0 ? ", " : "", state(0), state(1), state(-2),
                         state(-1), state(0));
  }
  return fmt::format("type = 'equations', derivatives = {{{}}}", table);
}

struct Kind {
  const char* title;
  std::string keys;
  Index cycles;
  double cycle_seconds = 1e9;
  double forecast_seconds = 1e9;
};

}  // namespace

void compare_model_kinds(bool quick) {
  const std::string external = "type = 'external', size = 40, command = ['python3', 'external/model.py']";
  std::vector<Kind> kinds{{"built in", "type = 'lorenz96'", 10000},
                          {"plugin in C", "type = 'plugin', size = 40, library = " + toml_string(SUTGSF_PLUGIN), 10000},
                          {"equations", equations(), 1000},
                          {"Python, by pipe", external, 60},
                          {"Python, by files", external + ", exchange = 'files'", 6}};
  // In turns, keeping each one's best, so that a busy moment does not count against one kind.
  for (int turn = 0; turn < (quick ? 1 : 3); ++turn) {
    for (Kind& kind : kinds) {
      const Index cycles = quick ? 2 : kind.cycles;
      Case twin = load_example("lorenz96-dense", cycles,
                               {fmt::format("model = {{dt = 0.05, parameters = {{F = 8}}, {}}}", kind.keys)});
      Team alone;
      const PhaseClock clock = evaluate(twin, alone).clock;
      const auto count = static_cast<double>(cycles);
      kind.cycle_seconds = std::min(kind.cycle_seconds, clock.total() / count);
      kind.forecast_seconds =
          std::min(kind.forecast_seconds, clock.seconds(static_cast<std::size_t>(Phase::forecast)) / count);
    }
  }
  fmt::print("\nKinds of model, 40 states     cycle, us   forecast, us   cycle against built in\n");
  for (const Kind& kind : kinds) {
    fmt::print("  {:<24}{:13.1f}{:15.1f}{:12.2f}\n", kind.title, 1e6 * kind.cycle_seconds, 1e6 * kind.forecast_seconds,
               kind.cycle_seconds / kinds[0].cycle_seconds);
  }
}

}  // namespace sutgsf::bench
