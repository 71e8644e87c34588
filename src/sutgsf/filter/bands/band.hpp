#pragma once

#include "sutgsf/filter/bands/region.hpp"
#include "sutgsf/filter/component/component_filter.hpp"

namespace sutgsf {

/// One rank's share of its group's components: a system of the band's rows and the observations that they need, and a
/// filter on it. It keeps nothing from one cycle to the next, so bands may be cut anew at any time.
class Band {
 public:
  /// Collective among the tile's peers, as is `prepare`.
  Band(const Context& whole, Tiling::Tile tile);

  /// Its coordinates and domains, and its network with the operator and the values.
  static double bytes_for(const Sizes& sizes) {
    return sizeof(double) * (2 * static_cast<double>(sizes.states) + 10 * static_cast<double>(sizes.observations));
  }

  const Context& context() const { return context_; }
  Region& region() { return region_; }
  ComponentFilter& filter() { return *filter_; }

  /// Makes the band's part of a network, and readies the filter for it.
  void prepare(const std::shared_ptr<const Network>& whole);
  /// Of the system's own network, or of the one prepared last.
  const std::shared_ptr<const Network>& part_of(const std::shared_ptr<const Network>& whole) const {
    return whole == context_.whole.network ? own_network_ : last_network_;
  }

 private:
  Region region_;
  /// The group shares its work through the rows.
  Peers alone_;
  Context context_;
  std::shared_ptr<const Network> own_network_, last_network_;
  std::unique_ptr<ComponentFilter> filter_;
};

}  // namespace sutgsf
