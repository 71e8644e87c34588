#include "sutgsf/io/case/series_keys.hpp"

namespace sutgsf {
namespace {

std::vector<Column> read_columns(const Section& table, const std::string& key) {
  std::vector<Column> columns;
  for (const auto& item : table.mixed_list(key)) {
    const double* number = std::get_if<double>(&item);
    if (number != nullptr)
      require(*number >= 1 && *number <= 1e9 && *number == std::round(*number), table.path_of(key), *number,
              "a name, or a column's number from 1");
    columns.push_back(number != nullptr ? Column{.number = static_cast<Index>(*number)}
                                        : Column{std::get<std::string>(item)});
  }
  if (table.has(key) && columns.empty()) throw table.error(key, "expected a list of names, found an empty list");
  return columns;
}

}  // namespace

CsvRequest csv_request(const Section& table) {
  CsvRequest request{.path = table.get<std::filesystem::path>("file"),
                     .table = table.name(),
                     .time = read_columns(table, "time"),
                     .columns = read_columns(table, "columns"),
                     .header = table.find<bool>("header"),
                     .comments = table.find<bool>("comments"),
                     .time_format = table.find<std::string>("time_format")};
  if (table.has("decimal")) request.decimal = table.choice("decimal", {".", ","})[0];
  if (table.has("layout")) request.wide = table.choice("layout", {"rows", "wide", "list"}) == "wide";
  for (const std::string& column : table.has("where") ? table.table("where").keys() : std::vector<std::string>()) {
    std::vector<std::string>& values = request.where.emplace_back(column, std::vector<std::string>()).second;
    for (const auto& item : table.table("where").mixed_list(column))
      values.push_back(std::visit([](const auto& value) { return fmt::format("{}", value); }, item));
  }
  return request;
}

void read_missing(const Section& table, Vector& numbers, std::vector<std::string>& words) {
  for (const auto& item : table.mixed_list("missing")) {
    const double* number = std::get_if<double>(&item);
    number != nullptr ? numbers.push_back(*number) : words.push_back(std::get<std::string>(item));
  }
}

void pass_on_warnings(const Series& series, const Section& table, const std::string& prefix) {
  for (const auto& [key, cause] : series.warnings) table.warn(prefix + key, cause);
}

}  // namespace sutgsf
