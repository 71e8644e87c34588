#pragma once

#include "sutgsf/filter/local/bisection.hpp"
#include "sutgsf/filter/local/domains.hpp"
#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Cuts a system's states into blocks. For a local analysis they are compact in space, and have all fields and levels
/// of a position together. Estimated parameters come last. Each rank looks at its share of the states alone.
class Tiling {
 public:
  struct Tile {
    Rows rows;
    /// The domains of the own rows. There are none without a local analysis.
    Domains domains = {};
  };

  Tiling() = default;
  /// Collective. The system and the settings must outlive it and its rows. Throws KeyError.
  Tiling(const System& system, const Settings& settings, Peers& peers);

  const Blocks& blocks() const { return *blocks_; }
  /// Collective, also among other peers than those that made it. They must outlive the rows.
  Tile cut(std::vector<Index> cuts, Peers& peers) const;
  Tile cut_evenly(Peers& peers) const { return cut(blocks_->cut_evenly(peers.size()), peers); }

 private:
  struct Places {
    Places(const System& system, const Settings& chosen);

    const Space& space;
    const Settings& settings;
    Lazy<Index> centres;
    Bisection bisection;
  };

  /// Returns this rank's states as rising codes, each with the state's block in its higher bits.
  std::vector<Index> receive_states(std::span<const Index> cuts, Peers& peers) const;
  Domains domains_among(std::span<const Index> codes) const;

  std::shared_ptr<const Blocks> blocks_;
  /// Null without a local analysis.
  std::shared_ptr<const Places> places_;
};

}  // namespace sutgsf
