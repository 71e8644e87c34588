#pragma once

#include "sutgsf/filter/bands/tiling.hpp"

namespace sutgsf {

/// A band's place in the whole: its rows, their coordinates and domains, and the observations that they need.
class Region {
 public:
  /// The settings must outlive it.
  Region(const System& whole, const Settings& settings, Tiling::Tile tile);

  Rows& rows() { return rows_; }
  const Rows& rows() const { return rows_; }
  /// It has the states and their coordinates.
  System& system() { return system_; }
  const Domains& domains() const { return domains_; }

  /// Collective. As yet without an operator.
  std::shared_ptr<Network> part_of(const std::shared_ptr<const Network>& whole) {
    return settings_.localization ? for_local_analysis(whole) : for_global_analysis(whole);
  }
  /// Collective, under a part of a network. Observations cluster, and with them the work. Cutting anew costs a
  /// search, so there are no cuts without a clear gain.
  std::optional<std::vector<Index>> better_cuts(const Network& part);

  /// Embedded, of the own domains.
  Vector positions() const;
  /// Adds those of the own observations within a window, each of which has an analysis at its position.
  void add_positions_in_window(const Network& whole, Vector& embedded) const;
  const Space& space() const { return system_.coordinates; }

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
