#pragma once

#include "sutgsf/filter/system.hpp"
#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// Throws KeyError where this rank, or all the ranks on its node together, would not fit in memory.
void require_memory(const System& system, const Settings& settings, Index rows, const Team& team);

}  // namespace sutgsf
