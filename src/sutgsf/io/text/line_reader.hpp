#pragma once

#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/error.hpp"

namespace sutgsf {

/// Throws InputError unless the path is a regular file. A pipe or a device could block, and every rank reads it.
void require_file(const std::filesystem::path& path);

/// "FILE:LINE: cause"
InputError error_at(const std::filesystem::path& path, Index line, std::string_view cause);

/// The one place that decodes text: UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and otherwise
/// Windows-1252. Lines may end in LF, CRLF or CR. Its memory is bounded by the longest line.
class LineReader {
 public:
  static constexpr std::size_t max_line_bytes = std::size_t{64} << 20U;

  explicit LineReader(std::filesystem::path path);
  ~LineReader();
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  /// The next line as UTF-8, without its ending. False at the end of the file.
  bool next(std::string& line);
  Index line_number() const { return line_number_; }
  const std::filesystem::path& path() const { return path_; }

 private:
  class Converter;

  bool refill();

  std::filesystem::path path_;
  std::ifstream file_;
  std::unique_ptr<Converter> wide_, legacy_;
  std::string raw_, chunk_;
  std::size_t cursor_ = 0;
  bool started_ = false;
  bool after_return_ = false;
  Index line_number_ = 0;
};

}  // namespace sutgsf
