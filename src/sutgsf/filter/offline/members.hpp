#pragma once

#include "sutgsf/filter/bands/region.hpp"
#include "sutgsf/filter/local/neighbourhoods.hpp"

namespace sutgsf {

/// An ensemble too large to copy. Each rank holds a band of it, and the observations that reach that band. Every call
/// that reads or writes whole states is collective.
class Members {
 public:
  /// Collective. It cuts the bands by the work that the network makes. The system, the settings and the peers must
  /// outlive it.
  Members(Index count, System& system, const Settings& settings, const std::shared_ptr<const Network>& network,
          Peers& peers);

  Index count() const { return values_.cols(); }
  Rows& rows() { return region_->rows(); }
  const Domains& domains() const { return region_->domains(); }
  const Network& network() const { return *network_; }
  /// Null for a global analysis.
  const Neighbourhoods* neighbourhoods() const { return neighbourhoods_.get(); }
  /// One row for each of the band's states, and one column for each member.
  View values() { return values_; }

  /// The ranks take the members in turn, so that each file is opened once.
  void read(FunctionRef<Index, Span> read_member);
  void write(FunctionRef<Index, Span> write_member);

 private:
  std::unique_ptr<Region> region_;
  std::shared_ptr<Network> network_;
  std::unique_ptr<Neighbourhoods> neighbourhoods_;
  Matrix values_, storage_;
};

}  // namespace sutgsf
