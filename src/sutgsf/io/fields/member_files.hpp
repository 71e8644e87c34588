#pragma once

#include <filesystem>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// The file that lies beside the members of a mixture. It says which component each member belongs to, and gives that
/// component's weight.
inline constexpr const char* weights_name = "weights.csv";

struct MemberFiles {
  std::vector<std::filesystem::path> paths = {};
  /// The weights of the components. Each component has the same number of consecutive members.
  Vector weights = {1};

  Index size() const { return std::ssize(paths); }
  /// The deepest folder that contains all the members.
  std::filesystem::path folder() const;
  /// The member's path relative to `folder`, so that 1/restart.nc and 2/restart.nc have different names.
  std::filesystem::path name_of(Index member) const { return paths[member].lexically_relative(folder()); }

  /// Reads the weights, and puts the members in the order in which the table names them. Throws InputError.
  void read_weights(const std::filesystem::path& table);
  void write_weights(const std::filesystem::path& table, ConstSpan new_weights) const;
};

/// The files that match the pattern, sorted so that member-9 comes before member-10.
std::vector<std::filesystem::path> files_matching(const std::filesystem::path& folder, const std::string& pattern);

}  // namespace sutgsf
