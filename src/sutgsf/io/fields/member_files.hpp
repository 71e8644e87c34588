#pragma once

#include <filesystem>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Beside the members of several components: which each belongs to, and that component's weight.
inline constexpr const char* weights_name = "weights.csv";

struct MemberFiles {
  std::vector<std::filesystem::path> paths = {};
  /// Of the components, which have equal numbers of consecutive members.
  Vector weights = {1};

  Index size() const { return std::ssize(paths); }
  /// The nearest folder that has them all.
  std::filesystem::path folder() const;
  /// The path from there, so that 1/restart.nc and 2/restart.nc stay apart.
  std::filesystem::path name_of(Index member) const { return paths[member].lexically_relative(folder()); }

  /// Puts the members in the order of that table's rows, by their names. Throws InputError.
  void read_weights(const std::filesystem::path& table);
  void write_weights(const std::filesystem::path& table, ConstSpan new_weights) const;
};

/// The files that match, with numbers in their names counted as such.
std::vector<std::filesystem::path> files_matching(const std::filesystem::path& folder, const std::string& pattern);

}  // namespace sutgsf
