#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <vector>

// For source files only: toml++ is slow to compile.
namespace sutgsf {

struct CaseTree {
  toml::table root;
  /// Where relative paths start.
  std::filesystem::path folder;
  std::vector<std::filesystem::path> files;
};

/// toml++ sorts keys. This is the file's order, with keys that were added later at the end.
std::vector<std::string> keys_in_file_order(const toml::table& table);

}  // namespace sutgsf
