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
  /// Another variable, of the same group or one around it, or by its path.
  std::optional<NetcdfVariable> sibling(const std::string& name) const;
  const std::vector<Grid::Dimension>& dimensions() const { return dimensions_; }
  /// Empty where it is absent or is not text.
  std::string text_attribute(const std::string& name) const;

  /// The variables that run along one of its dimensions alone: its own coordinate, then those that it names.
  std::vector<NetcdfVariable> coordinates_along(Index dimension) const;

  /// One entry of one dimension.
  struct Record {
    Index dimension = 0;
    Index index = 0;
  };

  /// Everything, or one record.
  void read(std::optional<Record> record, Vector& values) const;
  /// The same, to be read a page at a time as it is asked for.
  Lazy<double> open(std::optional<Record> record) const;
  /// Replaces these cells of everything, or of one record, and keeps the stored form of the others. Throws RunError,
  /// also where a value would not read back.
  void overwrite(std::optional<Record> record, std::span<const Index> cells, ConstSpan values) const;
  void sync() const;
  /// Of these dimensions. The `more` coordinates come first, and may have further dimensions of length one.
  Grid grid(std::span<const Index> kept, std::span<const std::string> more = {}) const;
  Grid grid_without(std::optional<Index> dimension) const;
  /// How far storing may have moved a value of that size.
  double resolution(double value) const;

  InputError error(std::string_view cause) const;

 private:
  NetcdfVariable(std::shared_ptr<NetcdfFile> file, int group, int id);
  /// A group and a variable in it.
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
  /// In stored values.
  Vector missing_;
  double lowest_ = 0;
  double highest_ = 0;
  /// What a negative value lacks, where signed integers stand for unsigned ones.
  double wrap_ = 0;
  double scale_ = 1;
  double offset_ = 0;
};

}  // namespace sutgsf
