#include "sutgsf/io/files/text_writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "sutgsf/io/files/unfinished_file.hpp"

namespace sutgsf {

RunError write_error(const std::filesystem::path& path) {
  return RunError{fmt::format("{}: cannot be written: {}", path.string(), std::strerror(errno))};
}

TextWriter::TextWriter(std::filesystem::path path, std::ios::openmode mode)
    : path_(std::move(path)), file_(path_, mode | std::ios::binary) {
  check();
}

void TextWriter::write(std::string_view text) {
  file_ << text;
  check();
}

void TextWriter::flush() {
  file_.flush();
  check();
}

void TextWriter::close() {
  file_.close();
  check();
}

void TextWriter::check() {
  if (!file_) throw write_error(path_);
}

void write_whole_file(const std::filesystem::path& path, std::string_view text) {
  UnfinishedFile file(path);
  TextWriter writer(file.path());
  writer.write(text);
  writer.close();
  file.finish_durably();
}

void sync_to_disk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw write_error(path);
  int cause = fsync(descriptor) == 0 ? 0 : errno;
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);  // a job's cached pages count against its memory
  if (close(descriptor) != 0 && cause == 0) cause = errno;
  errno = cause;
  if (cause != 0 && cause != EINVAL) throw write_error(path);  // some file systems cannot sync a folder
}

}  // namespace sutgsf
