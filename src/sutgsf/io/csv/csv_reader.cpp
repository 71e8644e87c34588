#include "sutgsf/io/csv/csv_reader.hpp"

#include <fmt/format.h>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

constexpr std::size_t sample_rows = 2000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20U;

/// A spreadsheet's error values start with '#' too, and their rows must not vanish.
bool is_comment(std::string_view line) {
  line = trim(line);
  if (!line.starts_with('#')) return false;
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t| "));
  const bool error_value = cell == "#N/A" || (cell.size() > 3 && (cell.ends_with('!') || cell.ends_with('?')));
  const bool too_narrow = cell.size() > 3 && cell.size() < line.size() && line[cell.size()] != ' ' &&
                          cell.find_first_not_of('#') == std::string_view::npos;
  return !error_value && !too_narrow;
}

/// Whether a quoted cell goes on past this line. A quote inside a cell, as in 5" pipe, opens nothing.
bool ends_inside_quotes(std::string_view line, bool inside) {
  if (line.find('"') == std::string_view::npos) return inside;
  char before = ',';
  for (const char letter : line) {
    if (letter == '"' && (inside || std::string_view(",;\t|\"").find(before) != std::string_view::npos))
      inside = !inside;
    if (letter != ' ') before = letter;
  }
  return inside;
}

bool has_outside_quotes(std::string_view line, char wanted) {
  bool inside = false;
  return std::ranges::any_of(line, [&](char letter) {
    inside = inside != (letter == '"');
    return !inside && letter == wanted;
  });
}

/// The comma is tried late because it may be a decimal mark. Only the later half of the lines is looked at, since
/// titles at the top may contain any character.
char detect_separator(const std::vector<std::string_view>& lines) {
  const std::span<const std::string_view> later = std::span(lines).subspan(lines.size() / 2);
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    const auto separated = [&](std::string_view line) {
      return has_outside_quotes(separator == '\t' ? line : trim(line), separator);
    };
    if (2 * std::ranges::count_if(later, separated) > std::ssize(later)) return separator;
  }
  return ',';
}

/// Reads the cell at the start of `rest` and removes it. Returns false if it was the line's last cell.
bool take_cell(std::string_view& rest, char separator, std::string& cell) {
  while (!rest.empty() && (rest.front() == ' ' || (rest.front() == '\t' && separator != '\t'))) rest.remove_prefix(1);
  cell.clear();
  if (rest.starts_with("=\"")) rest.remove_prefix(1);  // how spreadsheets are told to keep text as it is
  const bool quoted = rest.starts_with('"');
  while (rest.starts_with('"')) {
    const std::size_t close = std::min(rest.find('"', 1), rest.size());
    cell += rest.substr(1, close - 1);
    rest.remove_prefix(std::min(close + 1, rest.size()));
    if (rest.starts_with('"')) cell += '"';
  }
  const std::size_t end = std::min(rest.find(separator), rest.size());
  cell += trim(rest.substr(0, end));
  if (quoted) cell = std::string(trim(cell));
  const bool more = end < rest.size();
  rest.remove_prefix(more ? end + 1 : end);
  return more;
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path, std::optional<char> decimal) : lines_(path) {
  std::deque<Record> records;
  std::size_t bytes = 0;
  while (records.size() < sample_rows && (bytes < sample_bytes || records.size() < 3) && read_record(record_)) {
    bytes += record_.text.size();
    records.push_back(std::move(record_));
    record_ = {};
  }
  if (!records.empty() && records[0].text.size() == 5 && fold(records[0].text).starts_with("sep=")) {
    separator_ = records[0].text.back();
    records.pop_front();
  } else {
    std::vector<std::string_view> lines;
    for (const Record& record : records) {
      if (!is_comment(record.text)) lines.emplace_back(record.text);
    }
    separator_ = detect_separator(lines);
  }
  for (; !records.empty(); records.pop_front()) {
    if (!split(records.front(), sample_.emplace_back())) sample_.pop_back();
  }
  detect_style(decimal);
}

void CsvReader::detect_style(std::optional<char> decimal) {
  if (decimal) {
    style_ = {*decimal, true};
    return;
  }
  NumberStyleDetector detector;
  for (const CsvRow& row : sample_) {
    if (row.comment) continue;
    for (const std::string& cell : row.cells) detector.add(cell);
  }
  style_ = detector.style(separator_ == ';');
  points_in_doubt_ = separator_ == ';' && detector.points_may_group();
}

bool CsvReader::read_record(Record& record) {
  while (true) {
    if (!lines_.next(record.text)) return false;
    if (!trim(record.text).empty()) break;
    note_empty(lines_.line_number(), false);
  }
  record.line = lines_.line_number();
  std::string more;
  for (bool inside = !is_comment(record.text) && ends_inside_quotes(record.text, false); inside;
       inside = ends_inside_quotes(more, true)) {
    if (!lines_.next(more) || record.text.size() + more.size() > LineReader::max_line_bytes) {
      throw error_at(lines_.path(), record.line, "a quote opens here and never closes");
    }
    record.text += ' ' + more;
  }
  return true;
}

void CsvReader::note_empty(Index line, bool has_cells) {
  if (empty_lines_.size() < 1000) empty_lines_.emplace_back(line, has_cells);
}

bool CsvReader::split(const Record& record, CsvRow& row) {
  std::string_view rest = separator_ == ' ' ? trim(record.text) : record.text;
  row.line = record.line;
  row.comment = is_comment(rest);
  row.starts_with_quote = rest.starts_with('"');
  if (row.comment) rest.remove_prefix(rest.find('#') + 1);
  std::size_t count = 0;
  bool filled = false;
  for (bool more = true; more; ++count) {
    if (count == max_columns)
      throw error(row, fmt::format("the row has more than the limit of {} columns", max_columns));
    if (count == row.cells.size()) row.cells.emplace_back();
    more = take_cell(rest, separator_, row.cells[count]);
    filled = filled || !row.cells[count].empty();
  }
  row.cells.resize(count);
  if (!filled && !row.comment) note_empty(row.line, true);
  return filled;
}

bool CsvReader::next(CsvRow& row, bool with_comments) {
  while (!sample_.empty()) {
    row = std::move(sample_.front());
    sample_.pop_front();
    if (with_comments || !row.comment) return true;
  }
  while (read_record(record_)) {
    if (split(record_, row) && (with_comments || !row.comment)) return true;
  }
  return false;
}

double CsvReader::number(const CsvRow& row, std::size_t column, std::string_view column_name) const {
  const std::string& cell = row.cells[column];
  const std::optional<double> value = style_.parse(cell);
  if (value && !(points_in_doubt_ && cell.find('.') != std::string::npos)) return *value;
  const std::string place = column_name.empty() ? std::to_string(column + 1) : quote(column_name);
  if (looks_like_number(cell)) {
    throw error(
        row, fmt::format("{} in column {} is ambiguous: its mark may be a decimal one or separate thousands. Save the "
                         "file with plain decimal points, or for observations set decimal = \".\" or \",\"",
                         quote(cell), place));
  }
  throw error(row, fmt::format("{} in column {} is not a finite number", quote(cell), place));
}

}  // namespace sutgsf
