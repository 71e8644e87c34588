#include "sutgsf/io/csv/matrix_file.hpp"

#include <fmt/core.h>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"

namespace sutgsf {
namespace {

/// A first row such as "1x,2" or "1x" is a typing error, which must not pass for a title.
void refuse_mistyped_rows(CsvReader& reader) {
  for (const CsvRow& row : reader.sample()) {
    if (row.comment) continue;
    if (looks_like_number(row.cells[0])) return;
    const bool mistyped =
        row.cells[0].find_first_of("+-.0123456789") == 0 && row.cells[0].find(' ') == std::string::npos;
    if (mistyped || fold(row.cells[0]) == "nan" || std::ranges::any_of(row.cells, looks_like_number))
      reader.number(row, 0);
  }
}

}  // namespace

std::vector<Vector> read_matrix_file(const std::filesystem::path& path, std::vector<std::string>* names) {
  CsvReader reader(path);
  refuse_mistyped_rows(reader);
  const std::optional<CsvRow> header = take_header(reader);
  if (header && names != nullptr) *names = header->cells;
  std::vector<Vector> rows;
  const double limit = memory_limit() / 4;
  for (CsvRow row; reader.next(row);) {
    while (row.cells.back().empty()) row.cells.pop_back();
    if (!rows.empty() && row.cells.size() != rows[0].size()) {
      throw reader.error(row,
                         fmt::format("the row has {} numbers, but the first has {}", row.cells.size(), rows[0].size()));
    }
    if (static_cast<double>(rows.size() * (row.cells.size() + 6) * sizeof(double)) > limit) {
      throw reader.error(row, "the matrix takes more than a quarter of the memory");
    }
    Vector& values = rows.emplace_back(row.cells.size());
    for (std::size_t column = 0; column < values.size(); ++column) values[column] = reader.number(row, column);
  }
  if (rows.empty()) throw InputError(fmt::format("{}: holds no numbers", path.string()));
  return rows;
}

}  // namespace sutgsf
