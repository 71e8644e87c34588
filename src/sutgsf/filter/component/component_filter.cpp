#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {

bool chains_pieces(const System& system, const Settings& settings) {
  constexpr Index most_states = 200;
  return (settings.passes > 1 || settings.model_runs) && system.process_noise.terms.size() == 1 &&
         system.states <= most_states && !settings.localization && !settings.keeps_modes() &&
         !system.model.is_linear() && system.model.bounds.empty();
}

std::unique_ptr<ComponentFilter> make_component_filter(const Context& context) {
  const Settings& settings = context.settings;
  if (settings.published()) return make_published_filter(context);
  std::unique_ptr<ComponentFilter> filter = make_square_root_filter(
      context, settings.localization ? make_local_analysis(context) : make_global_analysis(context),
      settings.keeps_modes());
  if (chains_pieces(context.whole, settings)) return make_chain_filter(context, std::move(filter));
  return settings.keeps_modes() ? make_splitting_filter(context, std::move(filter)) : std::move(filter);
}

}  // namespace sutgsf
