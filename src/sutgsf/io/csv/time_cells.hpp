#pragma once

#include "sutgsf/io/csv/time_columns.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// Collects each row's time from its columns. Dates are read at the end, since only all of them show their spelling.
class TimeCells {
 public:
  explicit TimeCells(CsvTable& table) : table_(table), columns_(find_time_columns(table)) {}

  bool uses(std::size_t column) const { return std::ranges::count(columns_, column, &TimeColumn::place) > 0; }
  /// Joins the row's cells that make up the time into one text.
  std::string text(const CsvRow& row) const;
  void add(const CsvRow& row);
  /// Sets the series's times, in the rows' order, with their source and resolution. Dates make `axis` dated.
  void finish(std::span<const Index> lines, TimeAxis& axis, Times& series);

 private:
  void add_number(const CsvRow& row);
  void add_parts(const CsvRow& row);

  CsvTable& table_;
  std::vector<TimeColumn> columns_;
  Vector numbers_;
  /// The largest number of digits in any of the times: after the decimal mark, and in all.
  Index decimals_ = 0;
  Index digits_ = 0;
  bool digits_spell_dates_ = true;
  std::vector<std::string> dates_;
  /// For each of `dates_`, the time of day, if columns of numbers give it.
  Vector hours_, seconds_;
};

}  // namespace sutgsf
