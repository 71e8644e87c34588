#include "sutgsf/io/text_writer.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>

#include "sutgsf/error.hpp"

namespace sutgsf {

TextWriter::TextWriter(std::filesystem::path path) : path_(std::move(path)), file_(path_, std::ios::binary) { check(); }

void TextWriter::write(std::string_view text) {
  file_ << text;
  check();
}

void TextWriter::flush() {
  file_.flush();
  check();
}

void TextWriter::check() {
  if (!file_) throw RunError(fmt::format("{}: cannot be written: {}", path_.string(), std::strerror(errno)));
}

void write_whole_file(const std::filesystem::path& path, std::string_view text) {
  const std::filesystem::path partial = path.string() + ".partial";
  try {
    TextWriter writer(partial);
    writer.write(text);
    writer.flush();
    rename(partial, path);
  } catch (...) {
    std::error_code ignored;
    remove(partial, ignored);
    throw;
  }
}

}  // namespace sutgsf
