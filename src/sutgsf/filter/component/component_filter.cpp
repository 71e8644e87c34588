#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {

std::unique_ptr<ComponentFilter> make_component_filter(const Context& context) {
  const Settings& settings = context.settings;
  if (settings.published()) return make_published_filter(context);
  std::unique_ptr<ComponentFilter> filter = make_square_root_filter(
      context, settings.localization ? make_local_analysis(context) : make_global_analysis(context),
      settings.keeps_modes());
  return settings.keeps_modes() ? make_splitting_filter(context, std::move(filter)) : std::move(filter);
}

}  // namespace sutgsf
