#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace sutgsf {

/// The header of a CDF-5 file as `NetcdfWriter` writes it. It is read without the netCDF library, which trusts a header
/// and can crash on a damaged one.
struct Cdf5Header {
  struct Attribute {
    std::uint64_t type = 0;
    std::string bytes;

    bool operator==(const Attribute&) const = default;
  };
  using Attributes = std::map<std::string, Attribute>;

  struct Dimension {
    std::string name;
    /// Zero for the record dimension.
    std::uint64_t length = 0;
  };

  struct Variable {
    std::string name;
    std::vector<Dimension> shape = {};
    Attributes attributes = {};
    std::uint64_t type = 0;
    /// The size of its values with their padding, and their offset in the file. For a variable with the record
    /// dimension, both are those of the first record.
    std::uint64_t bytes = 0, offset = 0;

    bool has_records() const { return !shape.empty() && shape[0].length == 0; }
  };

  /// Throws InputError if the header breaks the format's rules, or if it leaves a gap or an overlap between the
  /// variables' values. The number of records is not checked, since a killed run may leave it too high.
  explicit Cdf5Header(const std::filesystem::path& path);

  /// Returns null if there is no variable of that name.
  const Variable* find(const std::string& name) const;

  std::vector<Dimension> dimensions;
  Attributes attributes;
  std::vector<Variable> variables;
};

}  // namespace sutgsf
