#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "sutgsf/io/text/line_reader.hpp"
#include "sutgsf/io/text/numbers.hpp"

namespace sutgsf {

struct CsvRow {
  Index line = 0;
  /// Trimmed and unquoted.
  std::vector<std::string> cells;
  /// Whether the line starts with '#'. That character is left out of the first cell.
  bool comment = false;
  bool starts_with_quote = false;
};

/// The rows of a CSV file that are not empty. The first rows settle the separator (comma, semicolon, tab, bar or
/// spaces) and the decimal mark.
class CsvReader {
 public:
  static constexpr std::size_t max_columns = 2'000'000;

  explicit CsvReader(const std::filesystem::path& path, std::optional<char> decimal = {});

  /// The first rows of the file that `next` has not returned yet. A caller may remove rows from it, and `next` then
  /// skips them.
  std::deque<CsvRow>& sample() { return sample_; }
  bool next(CsvRow& row, bool with_comments = false);
  /// The lines so far that were passed over as empty, up to a thousand, and whether each had separators or quotes.
  const std::vector<std::pair<Index, bool>>& empty_lines() const { return empty_lines_; }
  char separator() const { return separator_; }

  /// Throws InputError, naming the line and the column, unless the cell is a number.
  double number(const CsvRow& row, std::size_t column, std::string_view column_name = {}) const;
  const NumberStyle& style() const { return style_; }
  InputError error(const CsvRow& row, std::string_view cause) const { return error_at(lines_.path(), row.line, cause); }

 private:
  struct Record {
    Index line = 0;
    std::string text;
  };

  bool read_record(Record& record);
  bool split(const Record& record, CsvRow& row);
  void note_empty(Index line, bool has_cells);
  void detect_style(std::optional<char> decimal);

  LineReader lines_;
  char separator_ = ',';
  NumberStyle style_;
  bool points_in_doubt_ = false;
  std::deque<CsvRow> sample_;
  Record record_;
  std::vector<std::pair<Index, bool>> empty_lines_;
};

}  // namespace sutgsf
