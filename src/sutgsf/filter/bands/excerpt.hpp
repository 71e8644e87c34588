#pragma once

#include "sutgsf/filter/bands/region.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Collective. Each peer but the first gets what its region needs of these entries of the first's list, which come in
/// pieces. The region is null on a peer without a band. `times` are the excerpt's.
ObservationList deal_excerpt(Peers& peers, const ObservationList& list, Range entries, const Vector& times,
                             const Region* region, const System& system, const Settings& settings);

}  // namespace sutgsf
