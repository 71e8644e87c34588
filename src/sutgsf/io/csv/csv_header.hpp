#pragma once

#include "sutgsf/io/csv/csv_reader.hpp"

namespace sutgsf {

/// Finds the row of column names among titles, comments and units, and moves the reader to the first row of data. The
/// row that holds most of the `expected` names wins. Returns nothing if no row precedes the data.
std::optional<CsvRow> take_header(CsvReader& reader, std::span<const std::string> expected = {});

/// Whether the cell is a number or a date, or looks much like one.
bool looks_like_value(const std::string& cell);
/// Whether pandas, R or a spreadsheet would give this heading to a column of row numbers.
bool is_index_name(const std::string& name);
/// Whether the cell is empty, or a usual word for a missing value.
bool is_gap(const std::string& cell);

}  // namespace sutgsf
