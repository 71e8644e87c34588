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
  /// The columns that make up the time, from the year to the smallest unit. If this is empty, they are guessed from the
  /// table.
  std::vector<Column> time = {};
  /// The columns of values. If this is empty, all columns that have no other use are taken.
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
  /// The columns that hold error sizes: one for all columns of values, one for each of them, or one for each of
  /// `columns_with_errors`.
  std::vector<std::string> error_columns = {};
  std::vector<std::string> columns_with_errors = {};

  /// The names that the columns of values probably have. They help to tell the header from a title, and they name the
  /// columns in order if the table has no header.
  std::span<const std::string> likely_names = {};
  /// The number of series that the observation operator has rows for, or zero if that is not known.
  Index series_count = 0;
  /// Columns that the model reads as inputs.
  std::vector<std::string> input_columns = {};
  bool discrete_model = false;
};

}  // namespace sutgsf
