#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "sutgsf/io/case/section.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// What to take from a CSV file with a header.
struct CsvRequest {
  std::filesystem::path path = {};
  /// The case's table that the keys below stand in, for messages.
  std::string table = "observations";
  /// The first column where absent.
  std::optional<std::string> time = {};
  /// All others where empty.
  std::vector<std::string> columns = {};
  /// Names that help to tell the header from a title.
  std::span<const std::string> likely_names = {};
  Vector missing_numbers = {};
  std::vector<std::string> missing_words = {};
  std::optional<char> decimal = {};
  std::optional<std::string> time_format = {};
  /// Hold error sizes: one for all, one for each column, or one for each of `columns_with_errors`.
  std::vector<std::string> error_columns = {};
  std::vector<std::string> columns_with_errors = {};
};

/// From a table's `file`, `time`, `columns`, `time_format` and `decimal`.
CsvRequest csv_request(const Section& table);

/// Reads and checks the whole file. Dates make `axis` dated. Throws InputError.
std::unique_ptr<Series> read_csv_series(const CsvRequest& request, TimeAxis& axis);

}  // namespace sutgsf
