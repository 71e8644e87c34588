#include "sutgsf/filter/bands/band.hpp"

#include "sutgsf/model/band_model.hpp"
#include "sutgsf/observation/band_operators.hpp"

namespace sutgsf {

Band::Band(const Context& whole, Tiling::Tile tile)
    : region_(whole.system, whole.settings, std::move(tile)),
      context_{region_.system(), whole.whole,  region_.rows(), whole.settings, whole.clock,       alone_,
               whole.rule,       whole.solver, whole.remedies, whole.scratch,  &region_.domains()} {
  context_.system.model = model_of_band(whole.system.model, context_.rows);
  context_.system.model.dynamics = make_band_dynamics(whole.system.model, context_.rows, whole.scratch);
  filter_ = make_component_filter(context_);
}

void Band::prepare(const std::shared_ptr<const Network>& whole) {
  std::shared_ptr<const Network>& part = whole == context_.whole.network ? own_network_ : last_network_;
  if (!part || part->part->whole != whole) {
    const std::shared_ptr<Network> made = region_.part_of(whole);
    set_band_operator(*made, context_.whole.model, context_.rows, context_.scratch);
    part = made;
  }
  filter_->prepare(part);
}

}  // namespace sutgsf
