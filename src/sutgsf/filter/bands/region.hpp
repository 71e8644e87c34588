#pragma once

#include "sutgsf/filter/bands/tiling.hpp"

namespace sutgsf {

/// A band's place in the whole: its rows, their coordinates and domains, and the observations that they need.
class Region {
 public:
  /// The settings and the peers must outlive it.
  Region(const System& whole, const Settings& settings, const Tiling& tiling, std::vector<Index> cuts, Peers& peers);

  Rows& rows() { return rows_; }
  const Rows& rows() const { return rows_; }
  /// It has the states and their coordinates.
  System& system() { return system_; }
  const Domains& domains() const { return domains_; }

  /// Collective. As yet without an operator.
  std::shared_ptr<Network> part_of(const std::shared_ptr<const Network>& whole) {
    return settings_.localization ? for_local_analysis(whole) : for_global_analysis(whole);
  }
  /// Collective, from the work of each own block. Observations cluster, and with them the work. Cutting anew costs a
  /// search, so there are no cuts without a clear gain.
  std::optional<std::vector<Index>> better_cuts(ConstSpan work);

 private:
  std::shared_ptr<Network> for_global_analysis(const std::shared_ptr<const Network>& whole) const;
  std::shared_ptr<Network> for_local_analysis(const std::shared_ptr<const Network>& whole);
  std::shared_ptr<Network> with_buddies(const Network& network);

  const Settings& settings_;
  Rows rows_;
  System system_;
  Domains domains_;
};

}  // namespace sutgsf
