#include <fmt/format.h>

#include <array>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/time_cells.hpp"
#include "sutgsf/io/lists/listing.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Columns = std::map<std::string, std::size_t>;

Columns find_columns(const CsvTable& table, const ListRequest& request, const std::vector<std::string>& roles) {
  Columns columns;
  for (const auto& [role, column] : request.rename) columns[role] = table.find(column, ".rename");
  const std::vector<std::string>& names = table.header().cells;
  for (std::size_t c = 0; c < names.size(); ++c) {
    const std::string role = role_of(names[c]);
    const bool renamed =
        request.rename.contains(role) || std::ranges::count(columns, c, &Columns::value_type::second) > 0;
    if (renamed || std::ranges::count(roles, role) == 0) continue;
    if (!columns.emplace(role, c).second)
      throw table.reader().error(table.header(),
                                 fmt::format("both {} and {} could be the {}; pick one with {}.rename",
                                             table.title(columns[role]), table.title(c), role, request.table.table));
  }
  if (!columns.contains("value"))
    throw table.reader().error(
        table.header(), fmt::format("has no column 'value'; name it in {}.rename, as in {{value = \"temperature\"}}",
                                    request.table.table));
  if (request.rename.contains("std") != request.rename.contains("variance"))
    columns.erase(request.rename.contains("std") ? "variance" : "std");
  if (columns.contains("std") && columns.contains("variance"))
    throw table.reader().error(
        table.header(), fmt::format("has both a std and a variance; pick one with {}.rename", request.table.table));
  return columns;
}

/// Chooses the time columns, and returns whether there are any. Unlike a table, a list may have no time, and its first
/// column is seldom the time. A column is therefore taken only if something marks it as a time.
bool settle_time(const CsvTable& table, const Columns& columns, CsvRequest& request) {
  if (!request.time.empty()) return true;
  const std::vector<std::string>& names = table.header().cells;
  std::vector<std::size_t> likely;
  for (std::size_t c = 0; c < names.size(); ++c) {
    const std::string name = fold(names[c]);
    const bool taken = std::ranges::count(columns, c, &Columns::value_type::second) > 0;
    if (!taken && std::ranges::count(std::array{"time", "t", "date", "datetime", "timestamp", "year", "month", "day",
                                                "hour", "minute", "second"},
                                     name) > 0)
      likely.push_back(c);
  }
  const auto rank_of = [&](std::size_t c) { return fold(names[c]) == "time" ? 1 : 0; };
  std::ranges::stable_sort(likely, {}, rank_of);
  // A column "time" completes a date only as a time of day.
  if (likely.size() > 1 && rank_of(likely.back()) == 1 && table.sample()[0].cells[likely.back()].find(':') > 2)
    likely = {likely.back()};
  for (const std::size_t c : likely) request.time.push_back({.number = static_cast<Index>(c) + 1});
  return !likely.empty();
}

void add_row(CsvTable& table, CsvRow& row, const Columns& columns, Listing& listing) {
  listing.lines.push_back(row.line);
  if (!columns.contains("field")) listing.kinds.add("");
  for (const auto& [role, column] : columns) {
    if (role == "field" || role == "flag") {
      (role == "field" ? listing.kinds : listing.flags).add(row.cells[column]);
    } else if (const double number = table.value(row, column); role == "std" || role == "variance") {
      listing.variances.push_back(role == "std" ? number * std::abs(number) : number);
    } else {
      (role == "value" ? listing.values : listing.coordinates[role]).push_back(number);
    }
  }
}

}  // namespace

Listing read_csv_listing(const ListRequest& request, TimeAxis& axis) {
  std::vector<std::string> roles = request.coordinate_roles();
  roles.insert(roles.end(), {"value", "std", "variance", "field", "flag"});
  CsvRequest csv = request.table;
  csv.wide = false;
  std::vector<std::string> likely = roles;
  for (const auto& [role, column] : request.rename) likely.push_back(column.name);
  csv.likely_names = likely;
  if (!csv.header && request.rename.contains("value") && request.rename.at("value").number > 0)
    csv.columns = {request.rename.at("value")};
  CsvTable table(csv);
  if (table.sample().empty()) {
    if (table.skipped > 0 && !csv.where.empty())
      throw KeyError(csv.table + ".where", fmt::format("matches no row of {}", csv.path.string()));
    throw table.reader().error(table.header(), "no rows follow the header");
  }
  const Columns columns = find_columns(table, request, roles);
  const auto time = settle_time(table, columns, csv) ? std::make_unique<TimeCells>(table) : nullptr;
  Listing listing{.path = csv.path, .form = "a CSV list"};
  const double most_rows = memory_limit() / 4 / 400;
  for (CsvRow row; table.next(row);) {
    if (static_cast<double>(listing.size()) > most_rows)
      throw table.reader().error(row, "the list takes more than a quarter of the memory");
    if (time) time->add(row);
    add_row(table, row, columns, listing);
  }
  Times times;
  if (time) time->finish(listing.lines, axis, times);
  listing.times = std::move(times.times);
  listing.warnings = std::move(table.warnings);
  return listing;
}

}  // namespace sutgsf
