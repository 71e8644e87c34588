#pragma once

#include "sutgsf/filter/offline/offline_cycle.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// In the output folder. The members are written under the second name, which changes only once all are on the disk.
inline constexpr const char* members_folder = "members";
inline constexpr const char* unfinished_members_folder = "members.partial";

/// Collective. The ranks take the files in turn. Weights go beside the members of several components.
void write_members(const std::filesystem::path& folder, const Case& offline, OfflineCycle& cycle, ConstSpan weights,
                   Team& team);

}  // namespace sutgsf
