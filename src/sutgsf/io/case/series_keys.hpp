#pragma once

#include "sutgsf/io/case/section.hpp"
#include "sutgsf/io/csv/csv_request.hpp"
#include "sutgsf/io/time/series.hpp"

// The keys that the observations and the inputs share.
namespace sutgsf {

/// Those that only a CSV file has.
inline const std::vector<std::string> csv_keys{"columns", "time_format", "decimal", "where",
                                               "header",  "comments",    "layout"};

CsvRequest csv_request(const Section& table);
/// `missing`, sorted into numbers and words.
void read_missing(const Section& table, Vector& numbers, std::vector<std::string>& words);
/// Passes the series's warnings on, under these keys of the table.
void pass_on_warnings(const Series& series, const Section& table, const std::string& prefix = "");

}  // namespace sutgsf
