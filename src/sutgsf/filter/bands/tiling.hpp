#pragma once

#include "sutgsf/filter/local/domains.hpp"
#include "sutgsf/filter/system.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Cuts a system's states into blocks. For a local analysis they are compact in space, by recursive bisection, and have
/// all fields and levels of a position together. Estimated parameters come last.
class Tiling {
 public:
  Tiling() = default;
  /// Throws KeyError.
  Tiling(const System& system, const Settings& settings);

  const std::shared_ptr<const Blocks>& blocks() const { return blocks_; }
  /// By the band's own rows. None without a local analysis.
  Domains domains_of(const Rows& rows) const;

 private:
  std::shared_ptr<const Blocks> blocks_;
  /// By domain, as places.
  std::vector<Index> starts_, centres_;
};

}  // namespace sutgsf
