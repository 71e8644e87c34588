#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A netCDF file being written, in CDF-5: the one form that can be read while it grows. Failures are RunErrors.
class NetcdfWriter {
 public:
  /// A variable of doubles whose first dimension is the record.
  struct Records {
    int id = -1;
    std::vector<std::size_t> shape;
  };

  static constexpr int global = -1;

  /// With `kept`, it goes on after so many records of a file that the same calls have defined before.
  explicit NetcdfWriter(std::filesystem::path path, std::optional<Index> kept = {});
  ~NetcdfWriter();
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;

  /// A length of zero makes it the record dimension.
  int add_dimension(const std::string& name, Index length);
  int add_variable(const std::string& name, const std::vector<int>& dimensions, const std::string& long_name);
  Records add_records(const std::string& name, const std::vector<int>& dimensions, const std::string& long_name);
  /// The names are written by `end_definitions`, and must live until then.
  void add_names(const std::string& name, int dimension, std::span<const std::string> names);
  void set_attribute(int variable, const std::string& name, const std::string& text);
  void set_attribute(int variable, const std::string& name, double value);
  void end_definitions();

  void write(int variable, ConstSpan values);
  void write(const Records& variable, Index record, ConstSpan values);
  /// Makes the records visible to readers.
  void sync();

 private:
  struct Names {
    int id;
    std::size_t width;
    std::span<const std::string> names;
  };

  void check(int status);
  int define(const std::string& name, int type, const std::vector<int>& dimensions);
  bool set_record_count(std::size_t count) const;

  std::filesystem::path path_;
  int id_ = -1;
  bool reopened_;
  bool failed_ = false;
  std::size_t synced_records_ = 0;
  std::vector<Names> names_;
  std::vector<std::size_t> start_;
};

std::string netcdf_version();

}  // namespace sutgsf
