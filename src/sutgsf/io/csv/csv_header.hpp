#pragma once

#include "sutgsf/io/csv/csv_reader.hpp"

namespace sutgsf {

/// Finds the row of column names among titles, comments and units, and moves the reader to the first row of
/// data. The row that holds most of the `expected` names wins. Nothing where the data come first.
std::optional<CsvRow> take_header(CsvReader& reader, std::span<const std::string> expected = {});

}  // namespace sutgsf
