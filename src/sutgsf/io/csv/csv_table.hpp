#pragma once

#include <unordered_map>
#include <unordered_set>

#include "sutgsf/io/csv/csv_reader.hpp"
#include "sutgsf/io/csv/csv_request.hpp"

namespace sutgsf {

/// A table as its publisher has shipped it, seen as named columns with one row for each time. Throws InputError.
class CsvTable {
 public:
  explicit CsvTable(const CsvRequest& request);

  const CsvRequest& request() const { return request_; }
  /// The names are empty if the file has no header.
  const CsvRow& header() const { return header_; }
  bool has_header() const { return has_header_; }
  /// The first rows that `next` will give.
  const std::deque<CsvRow>& sample() const { return ahead_; }
  /// The rows that the request keeps, each at least as long as the named columns.
  bool next(CsvRow& row);

  /// Returns the column's place, counted from 0. An error names `key`, which is either a whole key of the case or, like
  /// ".time", one within the request's table.
  std::size_t find(const Column& column, const std::string& key) const;
  /// Whether the request lists the column as one of values, or has its name among the likely ones.
  bool is_expected(std::size_t column) const;
  /// Whether the column only holds row numbers.
  bool is_index(std::size_t column) const;
  bool selects_by(std::size_t column) const;
  /// For a message: the column's name in quotes, or its number if it has no name.
  std::string title(std::size_t column) const;

  /// Like `CsvReader::number`, but an error names the line that the cell came from even if the table was transposed.
  double number(const CsvRow& row, std::size_t column) const;
  /// Like `number`, but it ignores a footnote mark on the cell, and returns NaN for a gap or for one of the request's
  /// missing values.
  double value(CsvRow& row, std::size_t column);
  const CsvReader& reader() const { return reader_; }

  void warn(std::string key, Index line, std::string_view cause);
  std::vector<std::pair<std::string, std::string>> warnings;
  Index skipped = 0;

 private:
  void read_header();
  void find_row_names();
  void index_columns();
  void unfold(bool months);
  bool read_row(CsvRow& row);
  bool takes_comment(CsvRow& row);
  bool is_footnote(const CsvRow& row) const;
  void check_width(const CsvRow& row) const;
  bool is_selected(const CsvRow& row) const;

  const CsvRequest& request_;
  CsvReader reader_;
  CsvRow header_;
  bool has_header_ = true;
  std::unordered_set<std::string> expected_;
  std::unordered_multimap<std::string, std::size_t> positions_;
  std::vector<std::size_t> selecting_;
  std::deque<CsvRow> ahead_;
  /// The first of the rows that can only be notes at the table's end.
  std::optional<CsvRow> footnote_;
  /// If the table was transposed, this has for each column the line of the file that it came from.
  std::vector<Index> column_lines_;
};

}  // namespace sutgsf
