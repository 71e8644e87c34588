#pragma once

#include <filesystem>

#include "sutgsf/error.hpp"
#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// By its first bytes.
bool is_netcdf(const std::filesystem::path& path);

/// An open file that is there already.
struct NetcdfFile {
  /// Throws InputError.
  NetcdfFile(std::filesystem::path where, bool writable);
  ~NetcdfFile();
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;

  std::filesystem::path path;
  int id = -1;
};

std::vector<Grid::Dimension> dimensions_of(int file, int variable);
double entries_of(std::span<const Grid::Dimension> dimensions);
/// Empty where it is absent or is not text.
std::string text_attribute_of(int file, int variable, const std::string& name);

}  // namespace sutgsf
