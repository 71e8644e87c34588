#include "sutgsf/filter/exchange/exchange.hpp"
#include "sutgsf/filter/published/published.hpp"

namespace sutgsf {

std::unique_ptr<ComponentFilter> make_component_filter(const Context& context) {
  if (context.settings.published()) return make_published_filter(context);
  std::unique_ptr<ComponentFilter> filter = make_square_root_filter(context);
  if (context.mechanisms.passes_through_noise) return make_chain_filter(context, std::move(filter));
  return context.settings.keeps_modes() ? make_splitting_filter(context, std::move(filter)) : std::move(filter);
}

}  // namespace sutgsf
