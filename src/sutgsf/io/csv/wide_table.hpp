#pragma once

#include "sutgsf/io/csv/csv_reader.hpp"
#include "sutgsf/io/csv/csv_request.hpp"

// Tables whose times run along the header: a row for each series and a column for each year or date, or a row for
// each year and a column for each month.
namespace sutgsf {

/// If the table has a column for each year or date, this returns its header and moves the reader past it.
std::optional<CsvRow> take_header_of_times(CsvReader& reader, const CsvRequest& request);
bool has_month_columns(const CsvRow& header, const CsvRequest& request);

/// A wide table after it has been rearranged to have a row for each time, with the time in the first column.
struct Unfolded {
  CsvRow header;
  std::deque<CsvRow> rows = {};
  /// For each column, the line of the file that it came from. It is empty unless each column came from a single line.
  std::vector<Index> column_lines = {};
};

Unfolded unfold_times(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request);
Unfolded unfold_months(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request);

}  // namespace sutgsf
