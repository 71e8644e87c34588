#pragma once

#include <filesystem>
#include <map>

#include "sutgsf/grid/field.hpp"

namespace sutgsf {

/// How a state lies in netCDF files.
struct StateLayout {
  Fields fields = {};
  /// The file that defines the fields. It is empty if a built-in model defines them.
  std::filesystem::path file = {};
  /// Which record to read from a file with several times, counted from 1, or backwards from -1.
  std::optional<Index> record = {};
  /// If the defining file is a member, this has for each field the number of cells that have a value. Every other
  /// member must have as many.
  std::vector<Index> filled = {};

  Index states() const { return fields.empty() ? 0 : fields.back().first + fields.back().size(); }
};

struct FieldRequest {
  std::string name;
  /// A variable that is 0 where a cell is no state.
  std::optional<std::string> mask = {};
  /// Coordinate variables to use in addition to those that the file's attributes name.
  std::vector<std::string> coordinates = {};
  /// The file with those coordinates and the mask, if they are not in the field's own file.
  std::filesystem::path grid_file = {};
};

/// Throws InputError.
StateLayout read_layout(const std::filesystem::path& file, std::span<const FieldRequest> requests,
                        std::optional<Index> record, bool is_member);

}  // namespace sutgsf
