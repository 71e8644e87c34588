#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "sutgsf/error.hpp"
#include "sutgsf/grid/grid.hpp"
#include "sutgsf/io/netcdf/box.hpp"
#include "sutgsf/io/netcdf/netcdf_file.hpp"

namespace sutgsf {

/// One numeric variable of a netCDF file, decoded as the CF conventions say: fill values, missing values and
/// values outside the valid range become NaN, and packing is undone. Failures are InputErrors.
class NetcdfVariable {
 public:
  /// `name` may be a path through groups.
  NetcdfVariable(const std::filesystem::path& path, const std::string& name, bool writable = false);

  const std::string& name() const { return name_; }
  /// Finds another numeric variable of the file, by its path or by its name in this group or an enclosing one.
  std::optional<NetcdfVariable> sibling(const std::string& name) const;
  const std::vector<Grid::Dimension>& dimensions() const { return dimensions_; }
  /// Returns an empty string if the attribute is absent or is not text.
  std::string text_attribute(const std::string& name) const;

  /// Returns the one-dimensional coordinates along a dimension: first the dimension's own coordinate variable, then
  /// those in the attribute `coordinates`.
  std::vector<NetcdfVariable> coordinates_along(Index dimension) const;

  /// One entry of one dimension.
  struct Record {
    Index dimension = 0;
    Index index = 0;
  };

  /// Reads one record, or the whole variable if no record is given.
  void read(std::optional<Record> record, Vector& values) const;
  /// Like `read`, but returns a lazy list that reads a page of values at a time on demand.
  Lazy<double> open(std::optional<Record> record) const;
  /// Replaces the given cells of one record, or of the whole variable. The other cells keep their stored values. Throws
  /// RunError, also if a value would read back as missing.
  void overwrite(std::optional<Record> record, std::span<const Index> cells, ConstSpan values) const;
  void sync() const;
  /// Returns the grid over the `kept` dimensions. The coordinates named in `more` come first, and may have further
  /// dimensions of length one.
  Grid grid(std::span<const Index> kept, std::span<const std::string> more = {}) const;
  Grid grid_without(std::optional<Index> dimension) const;
  /// Returns the largest rounding error that the stored form can have given a value of that size.
  double resolution(double value) const;

  InputError error(std::string_view cause) const;

 private:
  NetcdfVariable(std::shared_ptr<NetcdfFile> file, int group, int id);
  /// Returns the ids of a variable's group and of the variable, or nothing if it is not found.
  std::optional<std::pair<int, int>> locate(const std::string& name) const;
  std::vector<std::string> coordinate_names() const;
  std::vector<std::string> labels_of(const Grid::Dimension& dimension) const;
  Vector sample() const;
  Box box_of(std::optional<Record> record) const;
  void keep_chunks_in_use(const Box& box) const;
  void require_written(int status) const;
  double decode(double stored) const;
  void describe();
  void read_encoding();
  void read_valid_range();
  double number_attribute_or(const char* name, double fallback) const;
  void check(int status) const;
  Vector number_attribute(const char* name) const;
  double as_stored(double value) const;
  std::optional<Grid::Variable> coordinate(const std::string& name, const Grid& grid, bool squeezes) const;

  std::shared_ptr<NetcdfFile> file_;
  int group_ = -1;
  int id_ = -1;
  int type_ = 0;
  std::string name_;
  std::vector<Grid::Dimension> dimensions_;
  /// The missing values and the valid range, as they are stored, before unpacking.
  Vector missing_;
  double lowest_ = 0;
  double highest_ = 0;
  /// The amount to add to a negative stored value if signed integers stand for unsigned ones. Otherwise 0.
  double wrap_ = 0;
  double scale_ = 1;
  double offset_ = 0;
};

}  // namespace sutgsf
