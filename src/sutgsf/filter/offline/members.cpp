#include "sutgsf/filter/offline/members.hpp"

#include "sutgsf/layout/whole_columns.hpp"
#include "sutgsf/observation/band_operators.hpp"

namespace sutgsf {

Members::Members(Index count, System& system, const Settings& settings, const std::shared_ptr<const Network>& network,
                 Peers& peers) {
  {
    const Tiling tiling(system, settings);
    const auto cut = [&](std::vector<Index> cuts) {
      neighbourhoods_.reset();
      region_ = std::make_unique<Region>(system, settings, tiling, std::move(cuts), peers);
      network_ = region_->part_of(network);
      if (settings.localization)
        neighbourhoods_ =
            std::make_unique<Neighbourhoods>(region_->system().coordinates, settings, domains(), *network_);
    };
    cut(tiling.blocks()->cut_evenly(peers.size()));
    if (neighbourhoods_ && peers.size() > 1) {
      Vector work(rows().own_blocks().count);
      neighbourhoods_->estimate_work(rows(), work);
      if (std::optional<std::vector<Index>> cuts = region_->better_cuts(work)) cut(std::move(*cuts));
    }
  }
  set_band_operator(*network_, system.model, rows(), storage_);
  release_free_memory();
  values_.resize(rows().count(), count);
}

void Members::read(FunctionRef<Index, Span> read_member) {
  WholeColumns(rows(), rows().all(), storage_).fill(values_, read_member);
}

void Members::write(FunctionRef<Index, Span> write_member) {
  WholeColumns(rows(), rows().all(), storage_).visit(values_, write_member);
}

}  // namespace sutgsf
