#pragma once

#include "sutgsf/io/case/section.hpp"
#include "sutgsf/io/csv/csv_request.hpp"
#include "sutgsf/io/time/series.hpp"

// The keys that the observations and the inputs share.
namespace sutgsf {

/// The keys that apply only to a CSV file.
inline const std::vector<std::string> csv_keys{"columns", "time_format", "decimal", "where",
                                               "header",  "comments",    "layout"};

CsvRequest csv_request(const Section& table);
/// Reads the key `missing`, and separates its items into numbers and words.
void read_missing(const Section& table, Vector& numbers, std::vector<std::string>& words);
/// Reports the series's warnings as warnings of the table, with `prefix` before each key.
void pass_on_warnings(const Series& series, const Section& table, const std::string& prefix = "");

}  // namespace sutgsf
