#include "sutgsf/filter/bands/band.hpp"

#include "sutgsf/model/band_model.hpp"
#include "sutgsf/observation/band_operators.hpp"

namespace sutgsf {

Band::Band(const Context& whole, const Tiling& tiling, std::vector<Index> cuts, Peers& group)
    : region_(whole.system, whole.settings, tiling, std::move(cuts), group),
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

std::optional<std::vector<Index>> Band::better_cuts() {
  const Rows& rows = context_.rows;
  Vector by_block;
  for (Index block = rows.own_blocks().first; block < rows.own_blocks().end(); ++block)
    by_block.push_back(static_cast<double>(rows.rows_of(block).count));
  filter_->estimate_work(by_block);
  return region_.better_cuts(by_block);
}

}  // namespace sutgsf
