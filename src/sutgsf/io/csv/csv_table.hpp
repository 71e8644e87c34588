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
  /// With empty names where the file has none.
  const CsvRow& header() const { return header_; }
  bool has_header() const { return has_header_; }
  /// The first rows that `next` will give.
  const std::deque<CsvRow>& sample() const { return ahead_; }
  /// The rows that the request keeps, each at least as long as the named columns.
  bool next(CsvRow& row);

  /// `key` is the request's, such as ".time", or a whole one.
  std::size_t find(const Column& column, const std::string& key) const;
  /// Whether the request names the column as one of values, or likely means it so.
  bool is_expected(std::size_t column) const;
  /// Whether it only counts the rows.
  bool is_index(std::size_t column) const;
  bool selects_by(std::size_t column) const;
  /// Its name in quotes, or its number.
  std::string title(std::size_t column) const;

  /// The same as the reader's, with the line that the cell came from.
  double number(const CsvRow& row, std::size_t column) const;
  /// The same without a note on it, and NaN for a gap or one of the request's missing values.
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
  /// By column, where each came from a row of the file.
  std::vector<Index> column_lines_;
};

}  // namespace sutgsf
