#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <map>
#include <vector>

#include "sutgsf/base/key_error.hpp"

// For source files only: toml++ is slow to compile.
namespace sutgsf {

struct CaseTree {
  toml::table root;
  /// Where relative paths start.
  std::filesystem::path folder;
  std::vector<std::filesystem::path> files;
  /// By key: of the numbers that were read from a file.
  std::map<std::string, std::uint32_t> checksums;
  std::vector<KeyError> warnings;
};

/// toml++ sorts keys. This is the file's order, with keys that were added later at the end.
std::vector<std::string> keys_in_file_order(const toml::table& table);

/// The value as TOML on one line.
std::string inline_value(const toml::node& node);

}  // namespace sutgsf
