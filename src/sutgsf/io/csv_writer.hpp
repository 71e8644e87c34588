#pragma once

#include <string>

#include "sutgsf/io/text_writer.hpp"
#include "sutgsf/math/matrix.hpp"

namespace sutgsf {

class CsvWriter {
 public:
  explicit CsvWriter(const std::filesystem::path& path) : file_(path) {}

  /// Quoted where needed. Text that a spreadsheet would run as a formula gets an apostrophe in front.
  void text(std::string_view cell);
  /// With the fewest digits that read back exactly. NaN leaves the cell empty.
  void number(double value);
  void numbers(ConstSpan values);
  void end_row();
  void flush() { file_.flush(); }

 private:
  TextWriter file_;
  std::string row_;
};

}  // namespace sutgsf
