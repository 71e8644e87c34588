#include "sutgsf/io/csv/time_columns.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

using Part = TimeColumn::Part;

/// "mm" is the month, unless it follows an hour.
std::optional<Part> part_named(const CsvTable& table, std::size_t column) {
  static const std::map<std::string, Part> parts{{"year", Part::year},
                                                 {"yyyy", Part::year},
                                                 {"yy", Part::year},
                                                 {"yr", Part::year},
                                                 {"quarter", Part::quarter},
                                                 {"qtr", Part::quarter},
                                                 {"week", Part::week},
                                                 {"wk", Part::week},
                                                 {"doy", Part::day_of_year},
                                                 {"yday", Part::day_of_year},
                                                 {"dayofyear", Part::day_of_year},
                                                 {"day_of_year", Part::day_of_year},
                                                 {"month", Part::month},
                                                 {"mon", Part::month},
                                                 {"mo", Part::month},
                                                 {"mm", Part::month},
                                                 {"day", Part::day},
                                                 {"dd", Part::day},
                                                 {"dy", Part::day},
                                                 {"hour", Part::hour},
                                                 {"hr", Part::hour},
                                                 {"hh", Part::hour},
                                                 {"hhmm", Part::hour},
                                                 {"minute", Part::minute},
                                                 {"min", Part::minute},
                                                 {"mn", Part::minute},
                                                 {"second", Part::second},
                                                 {"sec", Part::second},
                                                 {"ss", Part::second}};
  const std::string name = fold(table.header().cells[column]);
  const bool after_hour =
      column > 0 && (name == "mm" || name == "min" || name == "mn") && part_named(table, column - 1) == Part::hour;
  if (after_hour) return Part::minute;
  if (name == "mn" || name == "min") return name == "mn" ? std::optional(Part::month) : std::nullopt;
  const auto found = parts.find(name);
  return found == parts.end() ? std::nullopt : std::optional(found->second);
}

bool all_cells(const CsvTable& table, std::size_t column, auto holds) {
  const auto& rows = table.sample();
  return std::all_of(rows.begin(), rows.begin() + std::min<Index>(std::ssize(rows), 20),
                     [&](const CsvRow& row) { return holds(row.cells[column]); });
}

bool holds_dates(const CsvTable& table, std::size_t column) {
  return all_cells(table, column,
                   [](const std::string& cell) { return !looks_like_number(cell) && looks_like_date(cell); });
}

bool holds_clock_times(const CsvTable& table, std::size_t column) {
  return all_cells(table, column, [](const std::string& cell) {
    return cell.find(':') <= 2 && cell.find_first_of("0123456789") == 0;
  });
}

std::size_t distinct_cells(const CsvTable& table, std::size_t column) {
  std::unordered_set<std::string_view> cells;
  for (const CsvRow& row : table.sample()) cells.insert(row.cells[column]);
  return cells.size();
}

bool rises(const CsvTable& table, std::size_t column) {
  const auto value = [&](const CsvRow& row) { return table.reader().style().parse(row.cells[column]); };
  return std::ranges::adjacent_find(table.sample(), std::greater_equal<>(), value) == table.sample().end();
}

/// How likely the column is to be the time: 3 if it holds dates, 2 if it has a usual name of the time, 1 if its name
/// hints at the time, and otherwise 0.
int likeness_to_time(const CsvTable& table, std::size_t column) {
  if (table.is_expected(column) || table.selects_by(column)) return 0;
  if (holds_dates(table, column)) return 3;
  const std::string name = fold(table.header().cells[column]);
  if (std::ranges::count(std::array{"time", "t", "date", "datetime", "timestamp"}, name) > 0 ||
      part_named(table, column) == Part::year)
    return 2;
  const auto within = [&](const char* word) { return name.find(word) != std::string::npos; };
  return part_named(table, column) ||
                 std::ranges::any_of(
                     std::array{"time", "date", "year", "day", "hour", "step", "cycle", "epoch", "period"}, within)
             ? 1
             : 0;
}

std::size_t leading_column(CsvTable& table) {
  const std::size_t width = std::min<std::size_t>(table.header().cells.size(), 100);
  const std::size_t best = std::ranges::max(Lazy<std::size_t>::counting(static_cast<Index>(width)), {},
                                            [&](std::size_t c) { return likeness_to_time(table, c); });
  const int likeness = likeness_to_time(table, best);
  const bool numbers = all_cells(table, 0, looks_like_number);
  if (best == 0 || likeness == 0 || (likeness_to_time(table, 0) > 0 && numbers)) {
    if (table.is_index(0) && width > 2 && !table.request().columns.empty() && !table.is_expected(1))
      table.warn("time", table.header().line,
                 "the first column is read as the time, though it may only count the rows; name the right one here");
    return 0;
  }
  if (!numbers || table.is_index(0) || table.is_expected(0) || table.selects_by(0)) return best;
  if (likeness == 1) return 0;
  // A discrete model may well count its steps in the first column, and have the dates beside it for the reader.
  const std::size_t chosen =
      table.request().discrete_model && rises(table, 0) && !table.request().columns.empty() ? 0 : best;
  table.warn("time", table.header().line,
             fmt::format("column {} is read as the time, and not column {}; name the right one here",
                         table.title(chosen), table.title(best - chosen)));
  return chosen;
}

/// Returns the column `leading` together with those of its neighbours that may complete its date.
std::vector<TimeColumn> with_neighbours(const CsvTable& table, std::size_t leading) {
  const std::size_t width = table.header().cells.size();
  const auto part_at = [&](std::size_t c) {
    return c < width && !table.is_expected(c) && !table.selects_by(c) ? part_named(table, c) : std::nullopt;
  };
  const auto is_clock = [&](std::size_t c) {
    return c < width && !table.is_expected(c) && holds_clock_times(table, c);
  };
  std::vector<TimeColumn> columns;
  std::size_t next = leading;
  const auto is_day = [](const std::string& cell) {
    return cell.find(':') == std::string::npos && looks_like_date(cell);
  };
  if (!part_at(leading) && all_cells(table, leading, is_day)) {
    columns.push_back({next++, Part::whole});
    if (leading > 0 && !is_clock(next) && is_clock(leading - 1)) return {columns[0], {leading - 1, Part::clock}};
    for (; !is_clock(next) && part_at(next) > columns.back().part && part_at(next) >= Part::hour; ++next)
      columns.push_back({next, part_at(next).value_or(Part::hour)});
  } else {
    while (next > 0 && part_at(next) && part_at(next - 1)) --next;
    for (; !is_clock(next) && part_at(next); ++next) columns.push_back({next, part_at(next).value_or(Part::year)});
    if (std::ranges::count(columns, Part::year, &TimeColumn::part) != 1) return {{leading}};
  }
  if (is_clock(next) && columns.back().part < Part::hour) columns.push_back({next, Part::clock});
  return columns;
}

/// Sorts the parts of a date, and marks as spare those that add nothing: a quarter or a week beside a month, or a day
/// of the year beside a day.
void put_in_order(std::vector<TimeColumn>& columns) {
  std::ranges::stable_sort(columns, {}, &TimeColumn::part);
  const auto has = [&](Part part) { return std::ranges::count(columns, part, &TimeColumn::part) > 0; };
  if (has(Part::year) && has(Part::day) && !has(Part::month) && !has(Part::day_of_year) && !has(Part::week))
    std::ranges::find(columns, Part::day, &TimeColumn::part)->part = Part::day_of_year;
  const Part finest = has(Part::month) && has(Part::day) ? Part::month
                      : has(Part::day_of_year)           ? Part::day_of_year
                      : has(Part::week)                  ? Part::week
                      : has(Part::month)                 ? Part::month
                                                         : Part::quarter;
  for (TimeColumn& column : columns) {
    const bool spare = column.part > Part::year && column.part <= Part::month && column.part != finest;
    if (spare || (column.part == Part::day && finest == Part::day_of_year)) column.part = Part::spare;
  }
}

Part part_after(Part last) {
  static const std::map<Part, Part> following{
      {Part::year, Part::month}, {Part::month, Part::day}, {Part::hour, Part::minute}, {Part::minute, Part::second}};
  return following.contains(last) ? following.at(last) : Part::hour;
}

std::vector<TimeColumn> named_columns(const CsvTable& table) {
  std::vector<TimeColumn> columns;
  for (const Column& column : table.request().time) {
    const std::size_t place = table.find(column, ".time");
    const Part last = columns.empty() ? Part::whole : columns.back().part;
    Part next = part_after(last);
    if (columns.empty()) next = all_cells(table, place, looks_like_date) ? Part::whole : Part::year;
    if (last == Part::second || last == Part::clock)
      throw KeyError(table.request().table + ".time", "has more columns than a date has parts");
    const bool overruled = next == Part::whole || (next == Part::minute && part_named(table, place) == Part::month);
    columns.push_back({place, holds_clock_times(table, place) ? Part::clock
                              : overruled                     ? next
                                                              : part_named(table, place).value_or(next)});
  }
  return columns;
}

}  // namespace

std::string titles_of(const CsvTable& table, std::span<const TimeColumn> columns) {
  std::string titles;
  for (const TimeColumn& column : columns) titles += (titles.empty() ? "" : ", ") + table.title(column.place);
  return titles;
}

std::vector<TimeColumn> find_time_columns(CsvTable& table) {
  const CsvRequest& request = table.request();
  if (request.time.size() == 1) return {{table.find(request.time[0], ".time")}};
  if (!request.time.empty()) {
    std::vector<TimeColumn> columns = named_columns(table);
    if (!request.time_format) put_in_order(columns);
    return columns;
  }
  const std::size_t leading = leading_column(table);
  std::vector<TimeColumn> columns = with_neighbours(table, leading);
  if (columns.size() == 1 || request.time_format) return {{leading}};
  const bool dated = columns[0].part == Part::whole;
  const bool repeats = distinct_cells(table, leading) < table.sample().size() ||
                       (!dated && part_named(table, leading) != Part::year && !rises(table, leading));
  if (repeats || (dated && !request.discrete_model && likeness_to_time(table, columns[1].place) > 0)) {
    put_in_order(columns);
    return columns;
  }
  // The leading column tells the rows apart by itself, and the case's time unit may rest on that.
  const auto varies = [&](const TimeColumn& column) {
    return column.place != leading && distinct_cells(table, column.place) > 1;
  };
  if (std::ranges::any_of(columns, varies)) {
    table.warn("time", table.header().line,
               fmt::format("column {} alone is read as the time; to join its neighbours, set this key to [{}]",
                           table.title(leading), titles_of(table, columns)));
  }
  return {{leading}};
}

}  // namespace sutgsf
