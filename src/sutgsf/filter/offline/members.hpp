#pragma once

#include "sutgsf/filter/bands/region.hpp"
#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// An ensemble too large to copy. Each rank holds a band of it, and the observations that reach that band.
class Members {
 public:
  /// Collective. It cuts the bands by the work that the first peer's list makes, and on the others replaces the list
  /// by what they need of that. The system, the settings and the peers must outlive it.
  Members(Index count, System& system, const Settings& settings, ObservationList& list, Peers& peers);

  Index count() const { return values_.cols(); }
  Rows& rows() { return region_->rows(); }
  const Domains& domains() const { return region_->domains(); }
  const Network& network() const { return *network_; }
  /// Null for a global analysis.
  const Neighbourhoods* neighbourhoods() const { return neighbourhoods_.get(); }
  /// One row for each of the band's states, and one column for each member.
  View values() { return values_; }

 private:
  std::unique_ptr<Region> region_;
  std::shared_ptr<Network> network_;
  std::unique_ptr<Neighbourhoods> neighbourhoods_;
  Matrix values_, storage_;
};

}  // namespace sutgsf
