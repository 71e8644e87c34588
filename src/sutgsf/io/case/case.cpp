#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/cycle/footprint.hpp"
#include "sutgsf/io/case/case_tables.hpp"

namespace sutgsf {
namespace {

const Names table_names{
    "seed",  "model",  "state",    "estimate", "prior", "process_noise", "observations", "observation_noise",
    "twin",  "filter", "smoother", "forecast", "tune",  "parallel",      "output",       "checkpoint",
    "sweep", "scaling"};

/// A case may serve both commands, so what only `run` needs is passed over. What would change the analysis is refused.
void require_offline(const Section& root, const Draft& read) {
  if (read.members.size() == 0) throw KeyError("prior.members", "is missing; analyze needs the members' files");
  root.table("prior").allow({"members", "time"});
  if (root.has("estimate"))
    throw root.error("estimate", "analyze knows no parameters but variables of the members; list them in state.fields");
  if (root.has("twin")) throw root.error("twin", "analyze needs observations from files; simulate writes a twin's");
  for (const char* table : {"smoother", "forecast", "process_noise"}) {
    if (root.has(table)) root.warn(table, "has no effect on analyze");
  }
  if (root.is_table("filter") && root.table("filter").find<std::int64_t>("passes").value_or(1) > 1)
    root.table("filter").warn("passes", "has no effect on analyze");
  if (!root.has("model")) return;
  if (!root.table("model").has("type")) root.table("model").allow({"lower", "upper", "time_unit"});
  if (root.table("model").has("angles"))
    throw KeyError("model.angles", "analyze takes no angles; use their sines and cosines as fields");
}

void note_supplied(const Section& root, Draft& into) {
  if (into.supplied.dynamics && root.table_or_empty("model").get_or<std::string>("type", "python") != "python")
    throw root.table("model").error("type", "must be left out where a function is the model");
  if (into.supplied.observer && !root.table_or_empty("observations").get_or("from_model", true))
    throw root.table("observations").error("from_model", "must be left out where a function is the operator");
  into.unscheduled = into.supplied.by_hand && !root.has("twin") && !root.is_list("observations") &&
                     !(root.has("observations") && root.table("observations").has("file"));
  if (!into.unscheduled) return;
  if (root.has("observations") && !root.has("observation_noise")) throw root.error("observation_noise", "is missing");
  if (root.has("filter") && root.table("filter").has("window"))
    throw root.table("filter").error("window", "has no meaning here: each list that the filter is given is a window");
}

/// Runs before anything of the state's size is allocated, so that a mistyped size is refused at once.
void require_room_for_states(const Section& root, Index states, const Settings& settings, int ranks) {
  const double needed = least_bytes(states, settings, ranks);
  if (needed <= memory_limit()) return;
  Settings alone = settings;
  alone.components = 1;
  const bool too_many = least_bytes(states, alone, ranks) <= memory_limit();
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
  Workload expected{
      .cycles = 0, .unobserved_cycles = !forecast_times.empty(), .missing_values = !twin, .estimates_on_all = false};
  if (lists) {
    expected.listed = lists->demand.longest;
    expected.screened = lists->demand.screened;
    expected.windows = lists->demand.windows;
    expected.independent_errors = lists->all.independent;
  }
  if (!twin && !series) {  // it is stepped by hand, through any number of stretches
    expected.pieces = timing.dt || timing.noise_interval ? 2 : 1;
    return expected;
  }
  if (twin) {
    const Index each = timing.interval_count(0, twin->interval, noisy);
    expected.pieces = each;
    expected.records = std::min(lag, twin->cycles - 1) + 1;
    expected.cycles = std::min(lag, twin->cycles - 1) * each;
    expected.unobserved_cycles = expected.unobserved_cycles || each > 1 || twin->observe_every > 1;
    return expected;
  }
  if (system.prior_time && !offline)
    expected.pieces = timing.interval_count(*system.prior_time, series->times[0], noisy);
  // The cycles from the first time to the end of each.
  std::vector<Index> reached{0};
  for (Index row = 1; row < series->rows(); ++row) {
    const double from = series->times[row - 1];
    const Index cycles = timing.interval_count(from, series->times[row], noisy);
    if (series->times[row] > from) reached.push_back(reached.back());
    reached.back() += cycles;
    expected.pieces = std::max(expected.pieces, cycles);
    const Index last = std::ssize(reached) - 1;
    expected.cycles = std::max(expected.cycles, reached[last] - (lag < last ? reached[last - lag] : 0));
    expected.unobserved_cycles = expected.unobserved_cycles || cycles > 1;
  }
  expected.records = std::min(lag, std::ssize(reached) - 1) + 1;
  return expected;
}

CaseOutline Case::outline() const {
  return {time_axis, system.prior_time, lists ? lists->ends : Vector(), lists ? lists->demand : Lists::Demand()};
}

// Otherwise the leader reports on each value.
bool Case::reads_rows_in_parts() const {
  return settings.banded && system.network->size > most_observations_kept && !system.network->errors.independent;
}

void Case::shed() {
  if (!settings.banded) return;
  system.prior.keep_weights_alone();
  if (!lists && !twin)
    system.coordinates.states = system.coordinates.levels = system.network->positions = system.network->levels = {};
  release_free_memory();
}

Vector Case::record_times(Index count) const {
  Vector times;
  for (Index row = 0; std::ssize(times) < count; ++row) {
    const double time = twin ? twin_time(row + 1) : series->times[row];
    if (times.empty() || time != times.back()) times.push_back(time);
  }
  return times;
}

Case read_case(CaseDocument document, int ranks, const CaseOutline* leaders, const Supplied& supplied) {
  Draft draft{{.document = std::move(document)}, leaders, supplied};
  try {
    const Section root = draft.document.root();
    root.allow(table_names);
    note_supplied(root, draft);
    read_fields(root, draft);
    System& system = draft.system;
    read_model_shape(root.table("model"), draft);
    read_parameters(root, draft);
    system.states = system.model.own_states + std::ssize(system.model.estimated);
    draft.settings = read_settings(root, draft);
    require_room_for_states(root, system.states, draft.settings, ranks);
    read_states(root, draft);
    const bool listed = draft.unscheduled ? !root.has("observation_noise") : observes_in_lists(root, draft);
    if (listed) {
      read_space(root, draft);
      read_sources(root, draft);
    } else {
      read_observations(root, draft);
      find_grid(root, draft);
    }
    read_inputs(root.table("model"), draft);
    read_dynamics(root.table("model"), draft);
    draft.settings.choose_layout(system.states, system.model.dynamics->decomposes());
    if (!listed) read_operator(root, draft);
    read_distributions(root, draft);
    system.validate(draft.settings);
    if (!draft.unscheduled) place_observations(root, draft);
    if (!draft.unscheduled) read_schedule(root, draft);
    draft.writes_estimates = root.table("output").get_or("estimates", true);
    draft.settings.report_observations =
        draft.writes_estimates && !listed && !draft.lists && system.network->size <= Case::most_observations_kept;
    if (root.has("tune")) root.table("tune").allow({"keys", "lower", "upper", "evaluations"});
    warn_of_idle_keys(root, draft);
  } catch (const KeyError& error) {
    throw draft.document.locate(error);
  }
  return std::move(static_cast<Case&>(draft));
}

Case read_offline_case(CaseDocument document, Index cycle, const CaseOutline* leaders) {
  Draft draft{{.document = std::move(document), .offline = true}, leaders};
  try {
    const Section root = draft.document.root();
    root.allow(table_names);
    read_fields(root, draft);
    require_offline(root, draft);
    draft.system.states = draft.system.model.own_states = draft.layout.states();
    draft.settings = read_settings(root, draft);
    draft.settings.banded = true;
    read_bounds(root.table_or_empty("model"), draft);
    read_space(root, draft);
    read_sources(root, draft);
    if (cycle > 0 && !root.table("filter").has("window"))
      throw KeyError("filter.window", "is missing; --cycle counts windows");
    const double later = static_cast<double>(cycle) * root.table("filter").find<double>("window").value_or(0);
    if (root.table("prior").has("time"))
      draft.system.prior_time = read_time(root.table("prior"), "time", draft) + later;
    if (draft.settings.vertical_localization && draft.system.coordinates.levels.empty())
      throw KeyError("filter.localization.vertical_half_width", "needs states with a vertical coordinate");
    place_observations(root, draft);
  } catch (const KeyError& error) {
    throw draft.document.locate(error);
  }
  return std::move(static_cast<Case&>(draft));
}

}  // namespace sutgsf
