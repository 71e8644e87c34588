#pragma once

#include "sutgsf/filter/setup/sizes.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// The predicted peak of a rank's memory, in bytes. `loaded` is what the process holds with the problem read.
double predict_memory(System& system, const Settings& settings, const Workload& workload, int rank, int ranks,
                      double loaded);

/// Throws KeyError where this rank, or all the ranks on its node together, would not fit in memory.
void require_memory(System& system, const Settings& settings, const Workload& workload, const Team& team);

}  // namespace sutgsf
