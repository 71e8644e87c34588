#pragma once

#include <filesystem>

namespace sutgsf {

/// Whether a file in a classic netCDF format is shorter than its header requires. The library would read zeros for the
/// missing data, and does not expose the offsets at which data begin.
bool is_cut_short(const std::filesystem::path& path);

}  // namespace sutgsf
