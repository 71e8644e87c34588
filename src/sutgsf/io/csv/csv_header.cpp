#include "sutgsf/io/csv/csv_header.hpp"

#include <tuple>
#include <unordered_set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_names.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

Index filled_cells(const CsvRow& row) { return std::ssize(row.cells) - std::ranges::count(row.cells, std::string()); }

/// The first column that holds a value in most of the later rows. The data start at the first row with a value there.
std::optional<std::size_t> leading_value_column(const std::deque<CsvRow>& rows) {
  std::vector<Index> values;
  Index counted = 0;
  for (std::size_t r = rows.size() / 2; r < rows.size(); ++r) {
    if (rows[r].comment) continue;
    ++counted;
    values.resize(std::max(values.size(), std::min<std::size_t>(rows[r].cells.size(), 100)));
    for (std::size_t c = 0; c < std::min(values.size(), rows[r].cells.size()); ++c) {
      values[c] += looks_like_value(rows[r].cells[c]) ? 1 : 0;
    }
  }
  const auto found = std::ranges::find_if(values, [&](Index count) { return 2 * count >= counted; });
  return found == values.end() ? std::nullopt : std::optional<std::size_t>(found - values.begin());
}

}  // namespace

// Text that is mostly digits counts too: it may be a date in a spelling of the user's, or a mistyped number.
bool looks_like_value(const std::string& cell) {
  const Index digits = std::ranges::count_if(cell, [](char letter) { return letter >= '0' && letter <= '9'; });
  const bool mostly_digits = digits >= 4 && 2 * digits > std::ssize(cell) && cell[0] >= '0' && cell[0] <= '9';
  return looks_like_number(cell) || mostly_digits || looks_like_date(cell);
}

bool is_index_name(const std::string& name) {
  static const std::unordered_set<std::string> names{"",     "unnamed: 0", "index",     "x",
                                                     "...1", "row",        "row.names", "rownames"};
  return names.contains(fold(name));
}

bool is_gap(const std::string& cell) {
  static const std::unordered_set<std::string> words{"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "..", ":"};
  return words.contains(fold(cell));
}

std::optional<CsvRow> take_header(CsvReader& reader, std::span<const std::string> expected) {
  std::deque<CsvRow>& rows = reader.sample();
  const std::optional<std::size_t> column = leading_value_column(rows);
  const auto data = std::ranges::find_if(rows, [&](const CsvRow& row) {
    const bool alone = rows.back().cells.size() > 1 && row.cells.size() == 1;  // such as a year as a title
    return column && !row.comment && !alone && *column < row.cells.size() && looks_like_value(row.cells[*column]);
  });
  const Index width = data == rows.end() ? 1 : filled_cells(*data);

  std::unordered_set<std::string> names;
  for (const std::string& name : expected) names.insert(fold(name));
  const auto merit = [&](const CsvRow& row) {
    const Index known = std::ranges::count_if(
        row.cells, [&](const std::string& cell) { return names.contains(fold(unguarded(cell))); });
    const bool in_brackets = std::ranges::any_of(
        row.cells, [](const std::string& cell) { return cell.starts_with('(') || cell.starts_with('['); });
    return std::tuple(std::ssize(row.cells) >= width, known, !row.comment,
                      std::ranges::none_of(row.cells, looks_like_value), !in_brackets,
                      std::min(filled_cells(row), width));
  };
  auto best = data;
  for (auto row = rows.begin(); row != data; ++row) {
    const bool better = best == data || merit(*row) > merit(*best) || (column && merit(*row) == merit(*best));
    if (better) best = row;
  }
  if (best == data) return std::nullopt;

  // A row of units may follow the names. One with any value in it is data, and will be checked as such.
  CsvRow header = std::move(*best);
  const auto first_value = std::find_if(best + 1, data, [&](const CsvRow& row) {
    return !row.comment && (!column || std::ranges::any_of(row.cells, looks_like_value));
  });
  const auto may_be_data = [&](const CsvRow& row) { return row.comment && row.line > header.line; };
  rows.erase(std::stable_partition(rows.begin(), first_value, may_be_data), first_value);
  for (std::string& name : header.cells) name = unguarded(name);
  return header;
}

}  // namespace sutgsf
