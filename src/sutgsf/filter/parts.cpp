#include "sutgsf/filter/parts.hpp"

#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {
namespace {

std::unique_ptr<Recovery> make_recovery(const Settings& settings, Solver& solver) {
  if (!settings.recovery || settings.published()) return std::make_unique<Recovery>();
  return settings.localization ? make_local_recovery() : make_global_recovery(solver);
}

std::unique_ptr<Analysis> make_analysis(const Context& context) {
  return context.settings.localization ? make_local_analysis(context) : make_global_analysis(context);
}

}  // namespace

Parts::Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver)
    : settings(chosen),
      solver(std::move(own_solver)),
      rule(make_sigma_rule(settings)),
      recovery(make_recovery(settings, *solver)),
      context{system, settings, clock, team, *rule, *solver, recovery->remedies()},
      inflation(settings, !settings.published()) {
  if (settings.published()) {
    component_filter = make_published_filter(context);
    reducer = make_published_reducer(context);
  } else if (settings.keeps_modes()) {
    component_filter = make_splitting_filter(context, make_square_root_filter(context, make_analysis(context), true));
    reducer = make_modes_reducer(context, make_merger());
  } else {
    component_filter = make_square_root_filter(context, make_analysis(context), false);
    reducer = std::make_unique<Reducer>(context, make_merger());
  }
}

std::unique_ptr<Merger> Parts::make_merger() const {
  if (settings.published()) return make_covariance_merger(context);
  return make_root_merger(context, {.ordered = settings.components > 1 && !settings.keeps_modes(),
                                    .whole_variances = settings.localization.has_value()});
}

}  // namespace sutgsf
