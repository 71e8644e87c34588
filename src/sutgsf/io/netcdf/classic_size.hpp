#pragma once

#include <filesystem>

namespace sutgsf {

/// Whether a file in a classic format ends before its header says that its data do. The library would read zeros there,
/// and does not tell where the data begin.
bool is_cut_short(const std::filesystem::path& path);

}  // namespace sutgsf
