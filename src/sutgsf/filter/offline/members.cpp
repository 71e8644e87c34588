#include "sutgsf/filter/offline/members.hpp"

#include "sutgsf/filter/bands/excerpt.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/band_operators.hpp"

namespace sutgsf {

Members::Members(Index count, System& system, const Settings& settings, ObservationList& list, Peers& peers) {
  const Tiling tiling(system, settings, peers);
  Range entries{0, list.size()};
  peers.share(0, entries);
  const auto cut = [&](std::vector<Index> cuts) {
    network_.reset();
    region_.reset();
    region_ = std::make_unique<Region>(system, settings, tiling.cut(std::move(cuts), peers));
    ObservationList excerpt = deal_excerpt(peers, list, entries, {}, region_.get(), system, settings);
    if (!peers.is_leader()) list = std::move(excerpt);
    network_ = region_->part_of(list.to_set({0, list.size()}, -infinity, system.coordinates.dimensions).network);
  };
  cut(tiling.blocks().cut_evenly(peers.size()));
  if (std::optional<std::vector<Index>> cuts = region_->better_cuts(*network_)) cut(std::move(*cuts));
  if (settings.localization)
    neighbourhoods_ = std::make_unique<Neighbourhoods>(region_->space(), settings, domains(), *network_);
  set_band_operator(*network_, system.model, rows(), storage_);
  release_free_memory();
  values_.resize(rows().count(), count);
}

}  // namespace sutgsf
