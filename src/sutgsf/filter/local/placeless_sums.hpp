#pragma once

#include "sutgsf/filter/core/context.hpp"
#include "sutgsf/filter/local/local_domain.hpp"

namespace sutgsf {

/// Estimated parameters are nowhere, and see every observation. In bands, each block adds up those that it counts, so
/// that the band with the parameters needs no more of them than any other. Both calls are collective.
class PlacelessSums {
 public:
  explicit PlacelessSums(const Context& context) : context_(context) {}

  void prepare(const Domains& domains, const Neighbourhoods& neighbourhoods, const Network& network);
  /// For LocalDomain::take_sums. `shifts` are by row, or have none.
  void add_up(const LocalLikelihood& likelihood, ConstView shifts);
  ConstView sums() const { return sums_; }

 private:
  Context context_;
  /// By own block.
  std::vector<std::vector<Neighbourhoods::Neighbour>> counted_;
  LocalDomain domain_;
  Matrix shift_, sums_;
};

}  // namespace sutgsf
