#pragma once

#include "sutgsf/filter/bands/tiling.hpp"
#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// One rank's share of the rows: a system of those states, with their coordinates and domains, and the observations
/// that they need. It keeps nothing from one cycle to the next, so bands may be cut anew at any time.
class Band {
 public:
  /// Collective among the tile's peers, as are `part_of`, `better_cuts` and `prepare`.
  Band(const Context& whole, Tiling::Tile tile);

  /// The memory of its coordinates and domains, and of its network with the operator and the values.
  static double bytes_for(const Sizes& sizes) {
    return sizeof(double) * (2 * static_cast<double>(sizes.states) + 10 * static_cast<double>(sizes.observations));
  }

  const Context& context() const { return context_; }

  /// Returns the band's part of a network, with its operator. It keeps that of the system's own network, and the last
  /// other one.
  const std::shared_ptr<const Network>& prepare(const std::shared_ptr<const Network>& whole);
  /// The part that `prepare` has made of this network.
  const std::shared_ptr<const Network>& prepared(const std::shared_ptr<const Network>& whole) const {
    return whole == context_.whole.network ? own_network_ : last_network_;
  }
  /// Observations cluster, and with them the work of a local analysis. This returns cuts that share it more evenly, but
  /// only where the gain is clear, since cutting anew costs a search.
  std::optional<std::vector<Index>> better_cuts(const std::shared_ptr<const Network>& whole);

 private:
  std::shared_ptr<Network> part_of(const std::shared_ptr<const Network>& whole);
  std::shared_ptr<Network> with_buddies(const Network& network);

  Rows rows_;
  System system_;
  Domains domains_;
  Context context_;
  std::shared_ptr<const Network> own_network_, last_network_;
};

}  // namespace sutgsf
