#include "sutgsf/io/csv/csv_names.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <regex>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/text/numbers.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

bool starts_as_formula(std::string_view text) { return trim(text).find_first_of("=+-@\r\n") == 0; }

bool needs_guard(std::string_view text) {
  for (text = trim(text); text.starts_with('\'');) text = trim(text.substr(1));
  return starts_as_formula(text) || looks_like_number(text);
}

/// Without a letter, a spreadsheet may see a fraction, a time, a percentage or an amount of money in it.
bool stays_a_word(const std::string& text) {
  const auto is_letter = [](unsigned char byte) { return byte > 127 || std::isalpha(byte) != 0; };
  return std::ranges::any_of(text, is_letter) && !looks_like_date(text) && fold(text) != "true" &&
         fold(text) != "false";
}

/// `LineReader` takes a line that is not UTF-8 for Windows-1252. Text that is neither stays as it is.
std::string as_utf8(std::string text) {
  if (is_utf8(text)) return text;
  iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return text;
  std::string converted(3 * text.size(), '\0');
  char* from = text.data();
  char* to = converted.data();
  std::size_t unread = text.size();
  std::size_t room = converted.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  return unread == 0 ? converted.substr(0, converted.size() - room) : text;
}

}  // namespace

std::string guarded(std::string_view text) { return (needs_guard(text) ? "'" : "") + std::string(text); }

std::string unguarded(std::string_view cell) {
  return std::string(cell.starts_with('\'') && needs_guard(cell) ? trim(cell.substr(1)) : cell);
}

std::string file_name_cell(std::string_view name) {
  const std::string_view inner = trim(name);
  const bool utf8 = is_utf8(name);
  std::string cell;
  for (const char& letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool trimmed = &letter < inner.data() || &letter >= inner.data() + inner.size();
    const bool escaped = trimmed || letter == '\\' || letter == '\n' || letter == '\r' || (byte > 127 && !utf8);
    cell += escaped ? fmt::format("\\x{:02x}", byte) : std::string(1, letter);
  }
  // The reader drops a byte order mark from the start of a line.
  const bool plain = stays_a_word(cell) && !needs_guard(cell) && !cell.starts_with('\'') && !cell.starts_with("\uFEFF");
  return plain ? cell : "'" + cell;
}

std::string earlier_file_name_cell(std::string_view name) {
  static const std::regex line_break("\r\n|\r|\n");
  const std::string cell = (starts_as_formula(name) ? "'" : "") + as_utf8(std::string(name));
  return std::string(trim(std::regex_replace(cell, line_break, " ")));
}

}  // namespace sutgsf
