#include "sutgsf/filter/parts.hpp"

#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {
namespace {

std::unique_ptr<Recovery> make_recovery(const Settings& settings) {
  if (!settings.recovery || settings.published()) return std::make_unique<Recovery>();
  return settings.localization ? make_local_recovery() : make_global_recovery();
}

}  // namespace

Parts::Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver)
    : settings(chosen),
      solver(std::move(own_solver)),
      rule(make_sigma_rule(settings)),
      recovery(make_recovery(settings)),
      all_rows(system.states),
      exchange((settings.banded ? make_banded_exchange : make_gathered_exchange)(
          {system, system, all_rows, settings, clock, team, *rule, *solver, recovery->remedies(), scratch})),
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
  return make_root_merger(context, {.ordered = settings.components > 1 && !settings.keeps_modes(),
                                    .whole_variances = settings.localization.has_value()});
}

}  // namespace sutgsf
