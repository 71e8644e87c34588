#include "sutgsf/filter/cycle/parts.hpp"

#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {
namespace {

std::unique_ptr<Recovery> make_recovery(const Settings& settings) {
  if (!settings.recovery || settings.published()) return std::make_unique<Recovery>();
  return settings.localization ? make_local_recovery() : make_global_recovery();
}

/// Earlier columns pay on a plane or in space, where a domain has hundreds of states. On a line they do harm.
Settings for_system(Settings settings, const System& system) {
  if (settings.model_runs && settings.open.earlier && settings.localization && settings.points == Points::simplex &&
      system.coordinates.dimensions > 1)
    settings.earlier_share = 0.25;
  return settings;
}

}  // namespace

Parts::Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver)
    : settings(for_system(chosen, system)),
      planner(settings.model_runs ? make_budget_planner(settings, system.states,
                                                        system.model.dynamics && system.model.is_linear() &&
                                                            system.network->is_linear())
                                  : std::make_unique<Planner>(settings)),
      solver(std::move(own_solver)),
      rule((settings.model_runs ? make_following_rule : make_sigma_rule)(settings)),
      recovery(make_recovery(settings)),
      all_rows(system.states),
      exchange((settings.banded ? make_banded_exchange : make_gathered_exchange)(
          {system, system, all_rows, settings, clock, group, *rule, *solver, recovery->remedies(), scratch}, team)),
      context(exchange->merging()),
      inflation(settings, !settings.published()) {
  if (settings.published()) {
    reducer = make_published_reducer(context);
  } else if (settings.keeps_modes()) {
    reducer = make_modes_reducer(context, make_merger());
  } else {
    reducer = std::make_unique<Reducer>(context, make_merger());
  }
}

std::unique_ptr<Merger> Parts::make_merger() const {
  if (settings.published()) return make_covariance_merger(context);
  return make_root_merger(context, {.ordered = (settings.components > 1 && !settings.keeps_modes()) ||
                                               (settings.model_runs && !settings.localization),
                                    .whole_variances = settings.localization.has_value()});
}

}  // namespace sutgsf
