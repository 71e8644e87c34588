#pragma once

#include "sutgsf/filter/local/domains.hpp"

namespace sutgsf {

/// Domains in blocks that are compact in space. So is any run of consecutive blocks, nearly.
struct Bisection {
  std::vector<Index> domains;
  /// Within `domains`, and then their number.
  std::vector<Index> block_starts;
};

/// Halves the domains' positions along their longest side, again and again. The domains of one position stay together,
/// and those of a block keep their order.
Bisection bisect(const Domains& domains, const Coordinates& space);

}  // namespace sutgsf
