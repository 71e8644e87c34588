#pragma once

#include "sutgsf/io/csv/csv_table.hpp"

namespace sutgsf {

/// One column that holds the time, or a part of it.
struct TimeColumn {
  /// The parts are listed in the order in which they make up a date. `whole` is a column that holds the time as one
  /// number or date, though other columns may add the time of day.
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

/// Returns the time columns that the request names, or else those that the table's headings and cells point to. If the
/// choice is in doubt, it adds a warning to the table.
std::vector<TimeColumn> find_time_columns(CsvTable& table);

/// For a message: the columns' titles, separated by commas.
std::string titles_of(const CsvTable& table, std::span<const TimeColumn> columns);

}  // namespace sutgsf
