#pragma once

#include "sutgsf/io/csv/csv_reader.hpp"
#include "sutgsf/io/csv/csv_request.hpp"

// Tables whose times run along the header: a row for each series and a column for each year or date, or a row for
// each year and a column for each month.
namespace sutgsf {

/// The header of the first kind, if the table is one. The reader then stands after it.
std::optional<CsvRow> take_header_of_times(CsvReader& reader, const CsvRequest& request);
bool has_month_columns(const CsvRow& header, const CsvRequest& request);

/// The same values with the time in the first column.
struct Unfolded {
  CsvRow header;
  std::deque<CsvRow> rows = {};
  /// By column, where each came from one row of the file.
  std::vector<Index> column_lines = {};
};

Unfolded unfold_times(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request);
Unfolded unfold_months(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request);

}  // namespace sutgsf
