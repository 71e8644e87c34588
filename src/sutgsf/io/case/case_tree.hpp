#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <map>
#include <vector>

#include "sutgsf/base/key_error.hpp"

// Include this header from source files only, because toml++ is slow to compile.
namespace sutgsf {

struct CaseTree {
  toml::table root;
  /// The folder against which relative paths are resolved.
  std::filesystem::path folder;
  std::vector<std::filesystem::path> files;
  /// For each key whose numbers were read from a file, the checksum of those numbers.
  std::map<std::string, std::uint32_t> checksums;
  std::vector<KeyError> warnings;
};

/// Returns a table's keys in the file's order, with keys that were added later at the end. toml++ itself sorts them.
std::vector<std::string> keys_in_file_order(const toml::table& table);

/// The value as TOML on one line.
std::string inline_value(const toml::node& node);

}  // namespace sutgsf
