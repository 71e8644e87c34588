#include "sutgsf/filter/cycle/parts.hpp"

#include "sutgsf/filter/bands/banded_exchange.hpp"
#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {

Parts::Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver)
    : Foundation(system, chosen, std::move(own_solver)),
      planner(settings.model_runs ? make_budget_planner(system, settings, mechanisms)
                                  : std::make_unique<Planner>(settings, mechanisms)),
      // A local analysis widens each domain by itself.
      recovery(mechanisms.widening && !settings.localization ? make_widening_recovery(mechanisms)
                                                             : std::make_unique<Recovery>(mechanisms)),
      exchange((settings.banded ? make_banded_exchange : make_gathered_exchange)(whole, team)),
      context(exchange->merging()),
      reducer(settings.published()     ? make_published_reducer(context)
              : settings.keeps_modes() ? make_modes_reducer(context, make_merger())
                                       : std::make_unique<Reducer>(context, make_merger())),
      inflation(settings, !settings.published()) {}

std::unique_ptr<Merger> Parts::make_merger() const {
  return settings.published() ? make_covariance_merger(context) : make_root_merger(context);
}

}  // namespace sutgsf
