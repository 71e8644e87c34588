#include "sutgsf/io/csv/wide_table.hpp"

#include <fmt/format.h>

#include <array>
#include <unordered_set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

constexpr std::array<std::string_view, 12> months{"january",   "february", "march",    "april",
                                                  "may",       "june",     "july",     "august",
                                                  "september", "october",  "november", "december"};

/// Returns the time in a heading, or an empty text if it has none. A heading such as 1960, X1960, Y1960 or "1960
/// [YR1960]" gives its year, and a date is returned as it is. With `any_number`, so is any number.
std::string time_in(const std::string& heading, bool any_number) {
  std::string_view year = std::string_view(heading).substr(0, heading.find(" ["));
  if (year.size() == 5 && (year[0] == 'X' || year[0] == 'Y')) year.remove_prefix(1);
  const bool is_year =
      year.size() == 4 && year >= "1500" && year < "2500" && year.find_first_not_of("0123456789") == std::string::npos;
  if (is_year) return std::string(year);
  return (looks_like_number(heading) ? any_number : looks_like_date(heading)) ? heading : "";
}

/// If the row consists of labels followed by times and nothing else, this returns the number of labels, and otherwise
/// 0.
std::size_t label_count(const CsvRow& row, bool forced) {
  const auto is_time = [&](const std::string& cell) { return !time_in(cell, forced).empty(); };
  const auto first = std::ranges::find_if(row.cells, is_time);
  const bool only_times =
      std::all_of(first, row.cells.end(), [&](const std::string& cell) { return cell.empty() || is_time(cell); });
  const bool labelled = std::none_of(row.cells.begin(), first, [](const std::string& cell) {
    return looks_like_value(cell) || fold(cell) == "time" || fold(cell) == "date";
  });
  const std::unordered_set<std::string> distinct(first, row.cells.end());
  return only_times && labelled && distinct.size() - distinct.count("") >= 2 ? first - row.cells.begin() : 0;
}

/// If twelve neighbouring columns are named after the months, this returns the place of January.
std::optional<std::size_t> january_in(const CsvRow& header) {
  const auto names = [](const std::string& cell, std::string_view month) {
    return cell.size() >= 3 && month.starts_with(fold(cell));
  };
  const auto found = std::search(header.cells.begin(), header.cells.end(), months.begin(), months.end(), names);
  return found == header.cells.end() || found == header.cells.begin()
             ? std::nullopt
             : std::optional<std::size_t>(found - header.cells.begin());
}

std::string name_for_one_series(const CsvRequest& request, const std::string& own) {
  if (request.columns.size() == 1 && !request.columns[0].name.empty()) return request.columns[0].name;
  return request.likely_names.size() == 1 ? request.likely_names[0] : own;
}

/// Chooses the column of labels that names the series: the one that has the requested names, or else the first whose
/// labels all differ.
std::size_t naming_column(std::span<const CsvRow> rows, std::size_t labels, const CsvRequest& request) {
  std::unordered_set<std::string> wanted;
  for (const Column& column : request.columns) wanted.insert(fold(column.name));
  for (const std::string& name : request.likely_names.first(wanted.empty() ? request.likely_names.size() : 0))
    wanted.insert(fold(name));
  return std::ranges::max(Lazy<std::size_t>::counting(static_cast<Index>(labels)), {}, [&](std::size_t c) {
    std::unordered_set<std::string> names;
    for (const CsvRow& row : rows) names.insert(fold(row.cells[c]));
    return std::pair(std::ranges::count_if(names, [&](const std::string& name) { return wanted.contains(name); }),
                     names.size());
  });
}

}  // namespace

std::optional<CsvRow> take_header_of_times(CsvReader& reader, const CsvRequest& request) {
  const bool forced = request.wide.value_or(false);
  if (!request.wide.value_or(request.time.empty() && request.header != false)) return std::nullopt;
  std::deque<CsvRow>& rows = reader.sample();
  for (std::size_t r = 0; r + 1 < rows.size() && r < 100; ++r) {
    const std::size_t labels = rows[r].comment ? 0 : label_count(rows[r], forced);
    if (labels > 0 && (forced || !looks_like_value(rows[r + 1].cells[0]))) {
      CsvRow header = std::move(rows[r]);
      rows.erase(rows.begin(), rows.begin() + static_cast<Index>(r) + 1);
      return header;
    }
    // A row as wide as the table is a header or holds values, and then no later one heads it.
    if (!rows[r].comment && std::ranges::count(rows[r].cells, "") < 2 &&
        rows[r].cells.size() >= std::max<std::size_t>(rows.back().cells.size(), 3))
      break;
  }
  return std::nullopt;
}

bool has_month_columns(const CsvRow& header, const CsvRequest& request) {
  const std::optional<std::size_t> january = january_in(header);
  if (!january || request.wide) return january && request.wide == true;
  const auto is_month = [&](const std::string& name) {
    return std::ranges::count(std::span(header.cells).subspan(*january), fold(name), fold) > 0;
  };
  return request.series_count <= 1 && std::ranges::none_of(request.likely_names, is_month) &&
         std::ranges::none_of(request.columns,
                              [&](const Column& column) { return column.number > 0 || is_month(column.name); });
}

Unfolded unfold_times(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request) {
  const bool forced = request.wide.value_or(false);
  const std::size_t labels = label_count(header, forced);
  const std::size_t naming = naming_column(rows, labels, request);
  Unfolded unfolded{.header = {header.line, {"time"}}, .column_lines = {header.line}};
  for (const CsvRow& row : rows) {
    unfolded.header.cells.push_back(row.cells[naming]);
    unfolded.column_lines.push_back(row.line);
  }
  if (rows.size() == 1) unfolded.header.cells[1] = name_for_one_series(request, rows[0].cells[naming]);
  for (std::size_t c = labels; c < header.cells.size() && !rows.empty(); ++c) {
    if (header.cells[c].empty()) continue;
    CsvRow& turned = unfolded.rows.emplace_back(CsvRow{header.line, {time_in(header.cells[c], forced)}});
    for (const CsvRow& row : rows) turned.cells.push_back(row.cells[c]);
  }
  return unfolded;
}

Unfolded unfold_months(const CsvRow& header, std::span<const CsvRow> rows, const CsvRequest& request) {
  const std::size_t january = january_in(header).value_or(1);
  const std::string& year = header.cells[january - 1];
  Unfolded unfolded{{header.line, {year.empty() ? "time" : year, name_for_one_series(request, "value")}}};
  for (const CsvRow& row : rows) {
    for (std::size_t month = 0; month < months.size(); ++month)
      unfolded.rows.push_back(
          {row.line, {fmt::format("{}-{:02}", row.cells[january - 1], month + 1), row.cells[january + month]}});
  }
  return unfolded;
}

}  // namespace sutgsf
