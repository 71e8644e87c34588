#pragma once

#include "sutgsf/filter/bands/band.hpp"
#include "sutgsf/filter/exchange/exchange.hpp"

namespace sutgsf {

/// Collective. The leader gets these entries of its list as the set that `to_set` makes of them, and each other peer
/// the excerpt that its band needs. The band is null on a peer that has none.
ObservationSet scatter_list(Peers& peers, const ObservationList& list, Range entries, const Exchange::MakeSet& to_set,
                            const Band* band);

}  // namespace sutgsf
