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
    read_dynamics(root.table("model"), draft);
    read_operator(root, draft);
    read_distributions(root, draft);
    system.validate(draft.settings);
    read_schedule(root, draft);
    draft.writes_estimates = root.table("output").get_or("estimates", true);
    if (root.has("tune")) root.table("tune").allow({"keys", "lower", "upper", "evaluations"});
  } catch (const KeyError& error) {
    throw draft.document.locate(error);
  }
  return std::move(static_cast<Case&>(draft));
}

}  // namespace sutgsf
