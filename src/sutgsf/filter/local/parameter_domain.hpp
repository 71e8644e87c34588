#pragma once

#include "sutgsf/filter/core/context.hpp"
#include "sutgsf/filter/local/local_domain.hpp"

namespace sutgsf {

/// Estimated parameters have no position, and see every observation. The tapers are all equal, and add up to an
/// average domain's: in full, so many observations would overwhelm a few directions at once. In bands, each block adds
/// up the observations that it counts, so both calls are collective.
class ParameterDomain {
 public:
  explicit ParameterDomain(const Context& context) : context_(context) {}

  void prepare(const Domains& domains, const Neighbourhoods& neighbourhoods, const Sites& sites);
  /// `shifts` are as Departures::shifts.
  void gather(const LocalDepartures& departures, ConstView shifts);
  LocalDomain& domain() { return domain_; }

 private:
  Context context_;
  /// The observations that each own block counts.
  std::vector<std::vector<Neighbourhoods::Neighbour>> counted_;
  LocalDomain domain_;
  Matrix shift_;
};

}  // namespace sutgsf
