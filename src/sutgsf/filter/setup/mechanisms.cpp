#include "sutgsf/filter/setup/mechanisms.hpp"

namespace sutgsf {
namespace {

/// Why the passes cannot refit several stretches of noise, or null where they can. That takes a Kalman smoother on
/// square matrices of the states, with one Gaussian for each component.
const char* obstacle_to_chain(const System& system, const Settings& settings) {
  constexpr Index most_states = 200;
  if (settings.localization) return "the analysis is local";
  if (settings.keeps_modes()) return "the modes are kept";
  return system.states > most_states ? "there are more than 200 states" : nullptr;
}

void choose_recovery(const Settings& settings, bool curved_model, Mechanisms& chosen) {
  chosen.narrowings = 4;
  chosen.dampings = 2;
  chosen.retreats = curved_model ? 3 : 0;
  chosen.drops_components = chosen.widening = true;
  chosen.rotation_on_demand =
      !settings.keeps_modes() && !settings.spread && settings.alpha == 1 && settings.lambda == 0;
}

void choose_earlier_columns(const System& system, const Settings& settings, const Workload& workload,
                            bool linear_operator, Mechanisms& chosen) {
  // They pay on a plane or in space, where a domain has hundreds of states. On a line they do harm.
  const bool by_budget = settings.model_runs && settings.open.earlier && settings.localization &&
                         settings.points == Points::simplex && system.coordinates.dimensions > 1;
  chosen.earlier_share = by_budget ? 0.25 : settings.earlier_share;
  if (settings.earlier_share == 0) return;
  const auto idle = [&](const char* how) { chosen.idle_keys.emplace_back("earlier", how); };
  if (!linear_operator) {
    idle("has no effect, since the operator is not linear");
  } else if (workload.windows) {
    idle("has no effect on a window that has observations before its end");
  } else if (settings.passes > 1) {
    idle("has no effect on a cycle that takes a second pass; filter.passes = 1 prevents those");
  }
}

std::vector<std::string> names_of_active(const System& system, const Settings& settings, const Workload& workload,
                                         const Mechanisms& chosen, bool curved, bool linear_operator) {
  const bool local = settings.localization.has_value();
  const bool outliers = system.network->errors.independent || workload.independent_errors;
  const bool bounded = !system.model.bounds.empty();
  const bool symmetric = settings.points == Points::symmetric || (settings.model_runs && settings.open.points);
  const bool passes = curved && settings.passes > 1;
  const auto has_random_root = [&](const Distribution::Term& term) { return !has_exact_root(term, settings); };
  std::vector<std::string> names;
  for (const auto& [name, active] : std::initializer_list<std::pair<const char*, bool>>{
           {"budget", settings.model_runs.has_value()},
           {"components", settings.components > 1 && !settings.keeps_modes()},
           {"modes", settings.keeps_modes()},
           {"local analysis", local},
           {"global analysis", !local},
           {"windows", workload.windows},
           {"background check", workload.screened},
           {"independent outliers", outliers},
           {"rotation", settings.rotate && curved && (passes || !settings.keeps_modes())},
           {"passes", passes},
           {"passes through process noise", passes && chosen.passes_through_noise && workload.pieces > 1},
           {"tangent", !linear_operator && !settings.published()},
           {"random root of the process noise", std::ranges::any_of(system.process_noise.terms, has_random_root)},
           {"earlier columns", chosen.earlier_share > 0 && linear_operator},
           {"correlated cut at bounds", bounded && chosen.correlated_cut},
           {"cut at bounds", bounded && !chosen.correlated_cut},
           {"fixed inflation", settings.inflation > 0 && !settings.learns_inflation()},
           {"adaptive inflation", settings.adaptive_inflation},
           {"automatic inflation", settings.automatic_inflation},
           {"start-up errors", chosen.start_up_errors},
           {"narrowing", curved && chosen.narrowings > 0},
           {"damping", passes && chosen.dampings > 0},
           {"dropping", chosen.drops_components && settings.components > 1},
           {"retreat", chosen.retreats > 0 && !settings.keeps_modes()},
           {"rotation on demand", curved && symmetric && chosen.rotation_on_demand && !settings.model_runs},
           {"widening", curved && chosen.widening && (symmetric || passes)},
           {"forward smoother", settings.smoother_lag && local},
           {"backward smoother", settings.smoother_lag && !local}}) {
    if (active) names.emplace_back(name);
  }
  return names;
}

}  // namespace

Mechanisms choose_mechanisms(const System& system, const Settings& settings, const Workload& workload) {
  const Dynamics* dynamics = system.model.dynamics.get();
  const bool curved_model = dynamics != nullptr && !system.model.is_linear();
  const bool linear_operator = system.network->observer == nullptr || system.network->is_linear();
  const bool curved = curved_model || !linear_operator;
  Mechanisms chosen{.correlated_cut = settings.dense};
  // Bounds alone bring no errors that grow, and leave the stretches between them linear.
  const bool curved_dynamics = dynamics != nullptr && !dynamics->is_linear();

  if (settings.recovery && !settings.published() && dynamics != nullptr) {
    choose_recovery(settings, curved_model, chosen);
    chosen.start_up_errors = settings.localization && curved_dynamics;
  }
  if (curved_dynamics && !system.process_noise.vanishes() && (settings.passes > 1 || settings.model_runs)) {
    const char* obstacle = obstacle_to_chain(system, settings);
    chosen.passes_through_noise = obstacle == nullptr;
    if (obstacle != nullptr && workload.pieces > 1 && settings.passes > 1 && !settings.open.passes)
      chosen.idle_keys.emplace_back(
          "passes", std::string("refit only the last stretch of process noise before an observation, since ") +
                        obstacle +
                        (system.model.timing.discrete ? "" : "; process_noise.interval makes that stretch longer"));
  }
  choose_earlier_columns(system, settings, workload, linear_operator, chosen);
  if (settings.rotate && settings.keeps_modes() && settings.passes == 1 && curved)
    chosen.idle_keys.emplace_back("rotate", "has no effect, since the modes' first pass keeps its points on the axes");
  chosen.active = names_of_active(system, settings, workload, chosen, curved, linear_operator);
  return chosen;
}

}  // namespace sutgsf
