#pragma once

#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/error.hpp"

namespace sutgsf {

/// Throws InputError unless the path is a regular file. Every rank reads the file, and a pipe or a device could block.
void require_file(const std::filesystem::path& path);

/// Returns an error with the message "FILE:LINE: cause".
InputError error_at(const std::filesystem::path& path, Index line, std::string_view cause);

/// The one place that decodes text. It reads UTF-8 and UTF-16 with or without a byte-order mark, UTF-32 with one, and
/// otherwise Windows-1252. Lines may end in LF, CRLF or CR. Its memory is bounded by the longest line.
class LineReader {
 public:
  static constexpr std::size_t max_line_bytes = std::size_t{64} << 20U;

  explicit LineReader(std::filesystem::path path);
  ~LineReader();
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  /// Reads the next line as UTF-8, without its line ending. Returns false at the end of the file.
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
