#include "sutgsf/io/csv/csv_writer.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "sutgsf/io/csv/csv_names.hpp"

namespace sutgsf {

void CsvWriter::text(std::string_view cell) { verbatim(guarded(cell)); }

void CsvWriter::file_name(std::string_view name) { verbatim(file_name_cell(name)); }

void CsvWriter::verbatim(std::string_view cell) {
  const bool quoted = cell.find_first_of(",;\"\t\r\n|#") != std::string_view::npos;
  if (quoted) row_ += '"';
  for (const char letter : cell) row_.append(letter == '"' ? 2 : 1, letter);
  row_ += quoted ? "\"," : ",";
}

void CsvWriter::line(std::string cell) {
  std::ranges::replace(cell, '\n', ' ');
  text(cell);
}

void CsvWriter::number(double value) {
  std::array<char, 32> digits{};
  if (!std::isnan(value)) row_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
  row_ += ',';
}

void CsvWriter::numbers(ConstSpan values) {
  for (const double value : values) number(value);
}

void CsvWriter::end_row() {
  row_.back() = '\n';
  file_.write(row_);
  row_.clear();
}

void WholeCsv::commit() {
  rows_.close();
  file_.finish_durably();
}

}  // namespace sutgsf
