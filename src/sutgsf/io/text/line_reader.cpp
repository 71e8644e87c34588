#include "sutgsf/io/text/line_reader.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

using namespace std::string_view_literals;

/// Detects UTF-16 or UTF-32, and returns null for other text. Text is mostly ASCII, so UTF-16 can be recognized by its
/// zero bytes even without a byte-order mark.
const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE"sv)) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF"sv)) return "UTF-16BE";
  if (start.size() < 4) return nullptr;
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

void require_file(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) throw InputError(fmt::format("{}: cannot be read: {}", path.string(), error.message()));
  if (!is_regular_file(status)) {
    throw InputError(
        fmt::format("{}: is {}", path.string(), is_directory(status) ? "a folder, not a file" : "not a regular file"));
  }
}

InputError error_at(const std::filesystem::path& path, Index line, std::string_view cause) {
  return InputError{fmt::format("{}:{}: {}", path.string(), line, cause)};
}

class LineReader::Converter {
 public:
  explicit Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw InputError(fmt::format("this system cannot decode {}", encoding));
  }
  ~Converter() { iconv_close(handle_); }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;

  /// Converts `input` to UTF-8. An incomplete character at its end stays in `input`. Returns false for invalid input.
  bool operator()(std::string& input, std::string& output) {
    output.resize(3 * input.size());
    char* from = input.data();
    char* to = output.data();
    std::size_t unread = input.size();
    std::size_t room = output.size();
    const bool valid = iconv(handle_, &from, &unread, &to, &room) != static_cast<std::size_t>(-1) || errno == EINVAL;
    input.erase(0, input.size() - unread);
    output.resize(output.size() - room);
    return valid;
  }

 private:
  iconv_t handle_;
};

LineReader::LineReader(std::filesystem::path path) : path_(std::move(path)) {
  require_file(path_);
  file_.open(path_, std::ios::binary);
  if (!file_) throw InputError(fmt::format("{}: cannot be read: {}", path_.string(), std::strerror(errno)));
}

LineReader::~LineReader() = default;

bool LineReader::refill() {
  constexpr std::streamsize chunk_bytes = 1 << 16;
  const std::size_t kept = raw_.size();
  raw_.resize(kept + chunk_bytes);
  file_.read(&raw_[kept], chunk_bytes);
  raw_.resize(kept + file_.gcount());
  if (file_.bad()) throw error_at(path_, line_number_ + 1, "reading failed");
  if (file_.gcount() == 0) {
    if (kept > 0) throw error_at(path_, line_number_ + 1, "the file ends in the middle of a character");
    return false;
  }
  if (const char* encoding = started_ ? nullptr : wide_encoding(raw_)) wide_ = std::make_unique<Converter>(encoding);
  started_ = true;
  if (!wide_) {
    chunk_.swap(raw_);
    raw_.clear();
  } else if (!(*wide_)(raw_, chunk_)) {
    throw error_at(path_, line_number_ + 1, "the text from here on is not valid UTF-16 or UTF-32");
  }
  if (chunk_.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: is not a text file; a spreadsheet must be saved as CSV", path_.string()));
  }
  cursor_ = 0;
  return true;
}

bool LineReader::next(std::string& line) {
  line.clear();
  bool ended = false;
  while (!ended && (cursor_ < chunk_.size() || refill())) {
    if (std::exchange(after_return_, false) && chunk_[cursor_] == '\n') ++cursor_;
    std::size_t end = cursor_;
    while (end < chunk_.size() && chunk_[end] != '\n' && chunk_[end] != '\r') ++end;
    if (line.size() + end - cursor_ > max_line_bytes) {
      throw error_at(path_, line_number_ + 1,
                     fmt::format("the line is longer than the limit of {} MiB", max_line_bytes >> 20U));
    }
    line.append(chunk_, cursor_, end - cursor_);
    ended = end < chunk_.size();
    after_return_ = ended && chunk_[end] == '\r';
    cursor_ = ended ? end + 1 : end;
  }
  if (!ended && line.empty()) return false;
  ++line_number_;

  // In concatenated files a byte-order mark can start any line, and DOS ends a file with control-Z.
  while (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
  if (line.ends_with('\x1A')) line.pop_back();
  if (!is_utf8(line)) {
    if (!legacy_) legacy_ = std::make_unique<Converter>("WINDOWS-1252");
    std::string encoded = std::move(line);
    line = {};
    if (!(*legacy_)(encoded, line))
      throw error_at(path_, line_number_, "the text is neither UTF-8 nor Windows-1252; save it as UTF-8");
  }
  return true;
}

}  // namespace sutgsf
