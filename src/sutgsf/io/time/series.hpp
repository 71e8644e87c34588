#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sutgsf/base/labels.hpp"
#include "sutgsf/grid/grid.hpp"
#include "sutgsf/io/time/time_axis.hpp"

namespace sutgsf {

/// A column of times, as it was read.
struct Times {
  /// In model time.
  Vector times;
  /// What rounding in the file may have moved a time by: decimal digits, or binary ones.
  double decimal_resolution = 0;
  double binary_resolution = 0;
  /// Where the times are from, and how many rows were passed over.
  std::string time_source;
  Index skipped = 0;
  /// Each with the key of the series's table that settles it.
  std::vector<std::pair<std::string, std::string>> warnings;
};

/// Named values by time, in rising order. Several rows may share a time.
class Series : public Times {
 public:
  virtual ~Series() = default;

  /// NaN marks a missing value. `errors` gets each value's error size, or stays empty where the series has none.
  virtual void read(Index row, Vector& values, Vector& errors) = 0;
  /// The same, where a row need not be read whole.
  virtual void open(Index row, Lazy<double>& values, Lazy<double>& errors) { read(row, values.held(), errors.held()); }
  /// For a message about the row: its file and line.
  virtual std::string place(Index row) const = 0;

  /// The time's source, the span, and the rows used, pooled and skipped.
  virtual std::string describe(const TimeAxis& axis) const;

  /// The series before `arrange_shared_times`: the rows of one time are those of the file, in the file's order.
  virtual Series& as_filed() { return *this; }
  /// Where `arrange_shared_times` has put a row of the model's inputs.
  virtual Index place_of_input(Index filed_row) const { return filed_row; }

  Index rows() const { return std::ssize(times); }

  Labels names;
  /// From a netCDF file alone.
  std::optional<Grid> grid;

 protected:
  /// Sorts `times`, which come in file order.
  void sort_by_time();
  Index position_in_file(Index row) const { return order_.empty() ? row : order_[row]; }

 private:
  std::vector<Index> order_;
};

}  // namespace sutgsf
