#pragma once

#include "sutgsf/io/csv/csv_table.hpp"

namespace sutgsf {

/// One column that holds the time, or a part of it.
struct TimeColumn {
  /// In the order in which they make a date. The first is a whole number or date, or a date without its time of day.
  enum class Part : std::uint8_t {
    whole,
    year,
    quarter,
    week,
    day_of_year,
    month,
    day,
    clock,
    hour,
    minute,
    second,
    spare
  };

  std::size_t place = 0;
  Part part = Part::whole;
};

/// Those that the request names, or else those that the table's headings and cells point to. Warns through the table
/// where that is in doubt.
std::vector<TimeColumn> find_time_columns(CsvTable& table);

/// With commas between.
std::string titles_of(const CsvTable& table, std::span<const TimeColumn> columns);

}  // namespace sutgsf
