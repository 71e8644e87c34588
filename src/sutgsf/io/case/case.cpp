#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/footprint.hpp"
#include "sutgsf/io/case/case_tables.hpp"

namespace sutgsf {
namespace {

/// Runs before anything of the state's size is allocated, so that a mistyped size is refused at once.
void require_room_for_states(const Section& root, Index states, const Settings& settings) {
  const double needed = least_bytes(states, settings);
  if (needed <= memory_limit()) return;
  Settings alone = settings;
  alone.components = 1;
  const bool too_many = least_bytes(states, alone) <= memory_limit();
  throw KeyError(too_many                          ? "filter.components"
                 : root.table("model").has("size") ? "model.size"
                                                   : "model",
                 fmt::format("{} states at rank {} with components = {} need more than {} of memory, and there is {}",
                             states, settings.rank_rule.max_rank, settings.components, format_bytes(needed),
                             format_bytes(memory_limit())));
}

}  // namespace

double Case::twin_time(Index cycle) const {
  // 3 / 20 is the double nearest to 0.15, and 3 * 0.05 is not.
  const double interval = twin.value_or(TwinPlan{}).interval;
  const double rate = std::round(1 / interval);
  const auto count = static_cast<double>(cycle);
  return system.prior_time.value_or(0) + (rate > 0 && 1 / rate == interval ? count / rate : count * interval);
}

Workload Case::workload() const {
  const Timing& timing = system.model.timing;
  const bool noisy = !system.process_noise.vanishes();
  const Index lag = settings.smoother_lag.value_or(0);
  Workload expected{.cycles = 0, .unobserved_cycles = !forecast_times.empty(), .missing_values = !twin};
  if (twin) {
    const Index each = timing.interval_count(0, twin->interval, noisy);
    expected.records = std::min(lag, twin->cycles - 1) + 1;
    expected.cycles = std::min(lag, twin->cycles - 1) * each;
    expected.unobserved_cycles = expected.unobserved_cycles || each > 1 || twin->observe_every > 1;
    return expected;
  }
  // The cycles from the first time to the end of each.
  std::vector<Index> reached{0};
  for (Index row = 1; row < series->rows(); ++row) {
    const double from = series->times[row - 1];
    const Index cycles = timing.interval_count(from, series->times[row], noisy);
    if (series->times[row] > from) reached.push_back(reached.back());
    reached.back() += cycles;
    const Index last = std::ssize(reached) - 1;
    expected.cycles = std::max(expected.cycles, reached[last] - (lag < last ? reached[last - lag] : 0));
    expected.unobserved_cycles = expected.unobserved_cycles || cycles > 1;
  }
  expected.records = std::min(lag, std::ssize(reached) - 1) + 1;
  return expected;
}

Vector Case::record_times(Index count) const {
  Vector times;
  for (Index row = 0; std::ssize(times) < count; ++row) {
    const double time = twin ? twin_time(row + 1) : series->times[row];
    if (times.empty() || time != times.back()) times.push_back(time);
  }
  return times;
}

Case read_case(CaseDocument document) {
  Draft draft{{.document = std::move(document)}};
  try {
    const Section root = draft.document.root();
    root.allow({"seed", "model", "estimate", "prior", "process_noise", "observations", "observation_noise", "twin",
                "filter", "smoother", "forecast", "tune", "parallel", "output", "checkpoint", "sweep", "scaling"});
    System& system = draft.system;
    read_model_shape(root.table("model"), system.model);
    read_parameters(root, draft);
    system.states = system.model.own_states + std::ssize(system.model.estimated);
    draft.settings = read_settings(root, system.states);
    require_room_for_states(root, system.states, draft.settings);
    read_states(root, draft);
    read_observations(root, draft);
    find_grid(root, draft);
    read_inputs(root.table("model"), draft);
    read_dynamics(root.table("model"), draft);
    read_operator(root, draft);
    read_distributions(root, draft);
    system.validate(draft.settings);
    read_schedule(root, draft);
    draft.writes_estimates = root.table("output").get_or("estimates", true);
    draft.settings.report_observations = draft.writes_estimates && system.network->size <= Case::most_observations_kept;
    if (root.has("tune")) root.table("tune").allow({"keys", "lower", "upper", "evaluations"});
    warn_of_idle_keys(root, draft);
  } catch (const KeyError& error) {
    throw draft.document.locate(error);
  }
  return std::move(static_cast<Case&>(draft));
}

}  // namespace sutgsf
