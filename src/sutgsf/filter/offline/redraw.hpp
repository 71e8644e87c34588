#pragma once

#include "sutgsf/filter/offline/members.hpp"
#include "sutgsf/filter/setup/settings.hpp"

namespace sutgsf {

struct Redrawn {
  Vector weights;
  double truncated_share = 0;
};

/// Collective. Truncates the members' covariance to the settings' rank, splits it into their components, and replaces
/// the members by each component's simplex points. With one component and nothing to truncate, they stay.
Redrawn redraw(Members& members, const Settings& settings);

}  // namespace sutgsf
