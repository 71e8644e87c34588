#pragma once

#include <filesystem>
#include <fstream>
#include <string_view>

namespace sutgsf {

/// A text file whose every failure, such as a full disk, is a RunError that names it.
class TextWriter {
 public:
  explicit TextWriter(std::filesystem::path path);

  void write(std::string_view text);
  void flush();

 private:
  void check();

  std::filesystem::path path_;
  std::ofstream file_;
};

/// Writes under another name first, so that the file is whole or as it was.
void write_whole_file(const std::filesystem::path& path, std::string_view text);

}  // namespace sutgsf
