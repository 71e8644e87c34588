#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sutgsf/base/labels.hpp"
#include "sutgsf/base/pieces.hpp"
#include "sutgsf/io/files/checksum.hpp"

namespace sutgsf {

/// A netCDF file being written, in CDF-5: the one form that can be read while it grows. Failures are RunErrors.
class NetcdfWriter {
 public:
  /// A variable of doubles whose first dimension is the record.
  struct Records {
    int id = -1;
    std::vector<std::size_t> shape;
    /// Its first dimension is the file's record dimension.
    bool grows = true;
  };

  static constexpr int global = -1;

  /// With `kept`, it goes on after so many records of a file that the same calls have defined before.
  explicit NetcdfWriter(std::filesystem::path path, std::optional<Index> kept = {});
  ~NetcdfWriter();
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;

  /// Whether it goes on with a file that has no variable or dimension of that name, as an earlier release's may.
  bool lacks(const std::string& name) const;
  /// A length of zero makes it the record dimension.
  int add_dimension(const std::string& name, Index length);
  int add_variable(const std::string& name, const std::vector<int>& dimensions, const std::string& long_name);
  Records add_records(const std::string& name, const std::vector<int>& dimensions, const std::string& long_name);
  /// Whole numbers that stand for these meanings, from 0, as CF has it. -1 is missing.
  int add_flags(const std::string& name, int dimension, const std::string& long_name, const std::string& meanings);
  /// The names are written by `end_definitions`.
  void add_names(const std::string& name, int dimension, Labels names);
  void set_attribute(int variable, const std::string& name, const std::string& text);
  void set_attribute(int variable, const std::string& name, double value);
  void end_definitions();

  void write(int variable, ConstSpan values);
  void write(const Records& variable, Index record, ConstSpan values) { write(variable, record, pieces_of(values)); }
  /// A placeholder fills a record until its real values come.
  void write(const Records& variable, Index record, const Pieces& values, bool is_placeholder = false);
  /// Makes the records visible to readers.
  void sync();
  /// Returns once the disk has the file.
  void close();
  /// The sum of RecordDigest over what it has written to growing variables, without the placeholders.
  std::uint64_t digest() const { return digest_; }

 private:
  struct Names {
    int id;
    std::size_t width;
    Labels names;
  };

  /// Records that follow one another in a variable of fixed size.
  struct Pending {
    std::vector<std::size_t> shape;
    Index first = 0;
    Vector values = {};
  };

  void put(int variable, Pending& pending);
  void put_soon(const Records& variable, Index record, ConstSpan values);
  void check(int status);
  int define(const std::string& name, int type, const std::vector<int>& dimensions);
  bool set_record_count(std::size_t count) const;

  std::filesystem::path path_;
  int id_ = -1;
  bool reopened_;
  bool failed_ = false;
  std::size_t synced_records_ = 0;
  std::uint64_t digest_ = 0;
  std::map<int, Pending> pending_;
  std::vector<Names> names_;
  std::vector<std::size_t> start_;
};

/// Of one record of a variable, whose values it takes in their order.
class RecordDigest {
 public:
  RecordDigest(int variable, Index record) : checksum_{static_cast<std::uint32_t>(record * 1009 + variable)} {}

  void add(ConstSpan values) {
    checksum_.add_bytes({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
  std::uint32_t value() const { return checksum_.value; }

 private:
  Checksum checksum_;
};

std::string netcdf_version();

}  // namespace sutgsf
