#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "sutgsf/error.hpp"
#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// By its first bytes.
bool is_netcdf(const std::filesystem::path& path);

/// One numeric variable of a netCDF file, decoded as the CF conventions say: fill values, missing values and
/// values outside the valid range become NaN, and packing is undone. Failures are InputErrors.
class NetcdfVariable {
 public:
  NetcdfVariable(const std::filesystem::path& path, const std::string& name);

  /// Another variable of the same file.
  std::optional<NetcdfVariable> sibling(const std::string& name) const;
  const std::vector<Grid::Dimension>& dimensions() const { return dimensions_; }
  /// Empty where it is absent or is not text.
  std::string text_attribute(const std::string& name) const;

  /// Everything, or one entry of the first dimension.
  void read(std::optional<Index> record, Vector& values) const;
  /// Of the dimensions from `first` on.
  Grid grid(Index first) const;
  /// Stored with fewer digits than a double has.
  bool single_precision() const;

  InputError error(std::string_view cause) const;

 private:
  struct File;

  NetcdfVariable(std::shared_ptr<File> file, int id);
  void describe();
  void read_encoding();
  void read_valid_range();
  double number_attribute_or(const char* name, double fallback) const;
  void check(int status) const;
  Vector number_attribute(const char* name) const;
  double as_stored(double value) const;
  std::optional<Grid::Variable> coordinate(const std::string& name, const Grid& grid) const;

  std::shared_ptr<File> file_;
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
