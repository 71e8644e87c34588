#pragma once

#include <filesystem>
#include <map>

#include "sutgsf/grid/field.hpp"

namespace sutgsf {

/// How a state lies in netCDF files.
struct StateLayout {
  Fields fields = {};
  /// The file that defines them. Empty where a built-in model does.
  std::filesystem::path file = {};
  /// Of a file with several times: from 1, or backwards from -1.
  std::optional<Index> record = {};
  /// By field, where that file is a member: its cells that have a value, as every member's must.
  std::vector<Index> filled = {};

  Index states() const { return fields.empty() ? 0 : fields.back().first + fields.back().size(); }
};

struct FieldRequest {
  std::string name;
  /// A variable that is 0 where a cell is no state.
  std::optional<std::string> mask = {};
  /// Beside those that the file points to.
  std::vector<std::string> coordinates = {};
  /// Where those and the mask are, if not beside the field.
  std::filesystem::path grid_file = {};
};

/// Throws InputError.
StateLayout read_layout(const std::filesystem::path& file, std::span<const FieldRequest> requests,
                        std::optional<Index> record, bool is_member);

}  // namespace sutgsf
