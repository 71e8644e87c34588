#pragma once

#include <string>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/io/files/unfinished_file.hpp"

namespace sutgsf {

class CsvWriter {
 public:
  explicit CsvWriter(const std::filesystem::path& path) : file_(path) {}

  /// Writes a cell of text, in quotes where it needs them. Text that a spreadsheet would take for a formula or a number
  /// gets an apostrophe in front.
  void text(std::string_view cell);
  /// Like `text`, but line breaks become spaces.
  void line(std::string cell);
  /// Writes the name so that it can be told from any other when it is read back; see `file_name_cell`.
  void file_name(std::string_view name);
  void whole_number(std::int64_t value) { row_ += std::to_string(value) + ','; }
  /// Writes the fewest digits that read back exactly. NaN leaves the cell empty.
  void number(double value);
  void numbers(ConstSpan values);
  void end_row();
  void flush() { file_.flush(); }
  void close() { file_.close(); }

 private:
  /// Adds quotes where they are needed, and changes nothing else.
  void verbatim(std::string_view cell);

  TextWriter file_;
  std::string row_;
};

/// A table that takes the place of an earlier one only once it is whole.
class WholeCsv {
 public:
  explicit WholeCsv(const std::filesystem::path& path) : file_(path), rows_(file_.path()) {}

  CsvWriter& rows() { return rows_; }
  void commit();

 private:
  UnfinishedFile file_;
  CsvWriter rows_;
};

}  // namespace sutgsf
