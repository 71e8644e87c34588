#pragma once

#include <filesystem>
#include <fstream>
#include <string_view>

#include "sutgsf/error.hpp"

namespace sutgsf {

/// Returns an error that names the file and the cause in errno.
RunError write_error(const std::filesystem::path& path);

/// A text file whose every failure, such as a full disk, is a RunError that names it.
class TextWriter {
 public:
  explicit TextWriter(std::filesystem::path path, std::ios::openmode mode = std::ios::trunc);

  void write(std::string_view text);
  void flush();
  /// A network file system may report a full disk or a quota only here.
  void close();

 private:
  void check();

  std::filesystem::path path_;
  std::ofstream file_;
};

/// Writes under a temporary name and then renames, so that the file is either complete or unchanged, even after a power
/// cut.
void write_whole_file(const std::filesystem::path& path, std::string_view text);

/// Returns once a file's content, or a folder's list of names, would survive a power cut.
void sync_to_disk(const std::filesystem::path& path);

}  // namespace sutgsf
