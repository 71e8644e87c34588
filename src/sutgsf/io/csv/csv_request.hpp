#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A column by its name, or by its number from 1.
struct Column {
  std::string name = {};
  Index number = 0;
};

/// What to take from a table of values by time.
struct CsvRequest {
  std::filesystem::path path = {};
  /// The case's table that the keys below stand in, for messages.
  std::string table = "observations";
  /// From the year down. Where empty, the table's own look decides.
  std::vector<Column> time = {};
  /// All others where empty.
  std::vector<Column> columns = {};
  /// Keeps the rows that have one of these texts or numbers in each of these columns.
  std::vector<std::pair<std::string, std::vector<std::string>>> where = {};
  std::optional<bool> header = {};
  /// Whether a row after the header that starts with '#' is a comment.
  std::optional<bool> comments = {};
  /// Whether the times run along the header.
  std::optional<bool> wide = {};
  Vector missing_numbers = {};
  std::vector<std::string> missing_words = {};
  std::optional<char> decimal = {};
  std::optional<std::string> time_format = {};
  /// Hold error sizes: one for all, one for each column, or one for each of `columns_with_errors`.
  std::vector<std::string> error_columns = {};
  std::vector<std::string> columns_with_errors = {};

  /// Names that help to tell the header from a title, and that serve in order where the table has none.
  std::span<const std::string> likely_names = {};
  /// The series that the operator has rows for, or zero.
  Index series_count = 0;
  /// Columns that the model reads as inputs.
  std::vector<std::string> input_columns = {};
  bool discrete_model = false;
};

}  // namespace sutgsf
