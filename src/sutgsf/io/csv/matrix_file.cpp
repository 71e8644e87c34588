#include "sutgsf/io/csv/matrix_file.hpp"

#include <fmt/format.h>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/csv/csv_names.hpp"

namespace sutgsf {
namespace {

/// "1x" is a typing error and "NA" a gap, and neither may pass for a title or a name.
bool is_word(const std::string& cell) {
  return !is_gap(cell) && !looks_like_number(cell) &&
         (cell.find_first_of("+-.0123456789") != 0 || cell.find(' ') != std::string::npos);
}

bool has_values(const CsvRow& row) {
  const bool gaps = std::ranges::all_of(row.cells, is_gap);
  return !row.comment && (gaps || std::ranges::any_of(row.cells, looks_like_number) ||
                          (!row.cells[0].empty() && !is_gap(row.cells[0]) && !is_word(row.cells[0])));
}

bool counts_up(std::span<const std::string> cells, Index from) {
  return std::ranges::all_of(cells, [&](const std::string& cell) { return cell == std::to_string(from++); });
}

/// Returns the header, and removes all rows before the values from the reader. The header is the best fitting row of
/// words, or a row of numbers whose first cell is empty.
std::optional<CsvRow> take_names(CsvReader& reader, std::optional<bool> header, std::span<const std::string> expected) {
  std::deque<CsvRow>& rows = reader.sample();
  auto values = std::ranges::find_if(rows, has_values);
  const bool cornered = values != rows.end() && values + 1 != rows.end() && values->cells.size() > 1 &&
                        values->cells[0].empty() &&
                        (counts_up(std::span(values->cells).subspan(1), 0) ||
                         counts_up(std::span(values->cells).subspan(1), 1) || is_word((values + 1)->cells[0]));
  const bool has_words = std::any_of(rows.begin(), values, [](const CsvRow& row) { return !row.comment; });
  if (values != rows.end() && header.value_or(cornered) && (cornered || !has_words)) ++values;
  std::optional<CsvRow> names;
  const std::size_t width = values == rows.end() ? 0 : values->cells.size();
  const auto merit = [&](const CsvRow& row) {
    const auto is_named = [&](const std::string& name) { return std::ranges::count(row.cells, fold(name), fold) > 0; };
    return std::tuple(row.cells.size() + 1 >= width,
                      std::ranges::count_if(expected.first(std::min<std::size_t>(expected.size(), 10)), is_named),
                      !row.comment, row.cells.size() >= width, std::ranges::count(row.cells, "") == 0);
  };
  for (auto row = rows.begin(); row != values; ++row) {
    // A row of units may follow the names.
    const bool units =
        names && !names->comment && names->cells.size() == row->cells.size() && row->cells.size() > 1 && !cornered;
    if (!names || merit(*row) > merit(*names) || (merit(*row) == merit(*names) && !units)) names = *row;
  }
  rows.erase(rows.begin(), values);
  while (names && names->cells.size() > 1 && names->cells.back().empty()) names->cells.pop_back();
  return header == false ? std::nullopt : names;
}

/// Whether the first cell of each row names or counts it.
bool has_row_names(CsvReader& reader, const std::optional<CsvRow>& names) {
  bool words = true;
  bool quoted = names && names->starts_with_quote;
  const std::size_t named = names ? names->cells.size() : 0;
  std::vector<std::string> firsts;
  for (const CsvRow& row : reader.sample()) {
    if (row.comment) continue;
    if (row.cells.size() < 2) return false;
    words = words && is_word(row.cells[0]);
    quoted = quoted && row.starts_with_quote && row.cells.size() == named + 1;
    firsts.push_back(row.cells[0]);
  }
  if (!names || names->comment) return words && firsts.size() > 1;
  const bool counted = counts_up(firsts, 0) || counts_up(firsts, 1);
  const bool unnamed =
      names->cells[0].empty() || (is_index_name(names->cells[0]) && fold(names->cells[0]) != "x" && counted);
  return words || quoted || unnamed;
}

void drop_empty_end(CsvRow& row, std::size_t least, MatrixFile& file) {
  for (; row.cells.size() > least && row.cells.back().empty(); row.cells.pop_back()) {
    if (file.gap_line == 0) file.gap_line = row.line;
  }
}

void find_gap(const CsvReader& reader, Index first_line, Index last_line, MatrixFile& file) {
  for (const auto& [line, has_cells] : reader.empty_lines()) {
    const bool within = line > first_line && line < last_line;
    if (file.gap_is_certain || !(has_cells ? line > first_line : within && file.rows[0].size() == 1)) continue;
    file.gap_is_certain = has_cells && within;
    if (file.gap_line == 0 || file.gap_is_certain) file.gap_line = line;
  }
}

}  // namespace

MatrixFile read_matrix_file(const std::filesystem::path& path, std::optional<bool> header,
                            std::span<const std::string> expected) {
  CsvReader reader(path);
  const std::optional<CsvRow> names = take_names(reader, header, expected);
  const std::size_t first = has_row_names(reader, names) ? 1 : 0;
  MatrixFile file;
  const bool has_header = names && !names->comment;
  std::vector<std::string> headings = names.value_or(CsvRow{}).cells;
  std::ranges::transform(headings, headings.begin(), unguarded);
  Index first_line = has_header ? names.value_or(CsvRow{}).line : 0;
  const std::size_t least = std::max(first + 1, has_header ? headings.size() : 0);
  const double limit = memory_limit() / 4;
  CsvRow row;
  Index last_line = 0;
  for (; reader.next(row); last_line = row.line) {
    if (file.rows.empty())
      file.may_start_with_header = !header && first_line == 0 && first == 0 && counts_up(row.cells, 0);
    if (first_line == 0) first_line = row.line;
    drop_empty_end(row, least, file);
    const std::size_t count = row.cells.size() - first;
    if (!file.rows.empty() && count != file.rows[0].size())
      throw reader.error(row, fmt::format("the row has {} numbers, but the first has {}", count, file.rows[0].size()));
    if (static_cast<double>(file.rows.size() * (count + 6) * sizeof(double)) > limit)
      throw reader.error(row, "the matrix takes more than a quarter of the memory");
    if (first > 0) file.row_names.push_back(unguarded(row.cells[0]));
    Vector& values = file.rows.emplace_back(count);
    for (std::size_t column = 0; column < count; ++column) values[column] = reader.number(row, first + column);
  }
  if (file.rows.empty()) throw InputError(fmt::format("{}: holds no numbers", path.string()));
  const std::size_t width = file.rows[0].size();
  if (headings.size() >= width && headings.size() <= width + first)
    file.column_names.assign(headings.end() - static_cast<Index>(width), headings.end());
  find_gap(reader, first_line, last_line, file);
  return file;
}

}  // namespace sutgsf
