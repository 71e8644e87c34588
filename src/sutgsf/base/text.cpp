#include "sutgsf/base/text.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <clocale>
#include <cwctype>
#include <numeric>
#include <utility>
#include <vector>

namespace sutgsf {
namespace {

bool is_ascii(std::string_view text) {
  unsigned char bits = 0;
  for (const char letter : text) bits |= static_cast<unsigned char>(letter);
  return bits < 0x80;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t j = 0; j < to.size(); ++j) {
      const std::size_t cost = std::min({costs[j] + 1, costs[j + 1] + 1, diagonal + (letter == to[j] ? 0 : 1)});
      diagonal = std::exchange(costs[j + 1], cost);
    }
  }
  return costs.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  while (!text.empty()) {
    if (text.front() == ' ' || text.front() == '\t') {
      text.remove_prefix(1);
    } else if (text.back() == ' ' || text.back() == '\t') {
      text.remove_suffix(1);
    } else if (text.starts_with(no_break_space)) {
      text.remove_prefix(2);
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(2);
    } else {
      break;
    }
  }
  return text;
}

std::string fold(std::string_view name) {
  std::string folded(trim(name));
  for (char& letter : folded) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  if (is_ascii(folded)) return folded;
  static const auto unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (unicode == nullptr) return folded;
  std::wstring wide = boost::locale::conv::utf_to_utf<wchar_t>(folded);
  for (wchar_t& letter : wide) letter = static_cast<wchar_t>(towlower_l(letter, unicode));
  return boost::locale::conv::utf_to_utf<char>(wide);
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) --length;
  std::string quoted = "'";
  for (const char letter : text.substr(0, length)) {
    const auto code = static_cast<unsigned char>(letter);
    quoted += code < 0x20 || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return quoted + (length < text.size() ? "...'" : "'");
}

std::string suggestion(std::string_view given, std::span<const std::string> choices) {
  constexpr std::size_t longest_compared = 100;
  constexpr std::size_t most_compared = 10'000;
  constexpr std::size_t most_listed = 24;
  if (choices.empty()) return "";
  const std::string wanted = fold(given).substr(0, longest_compared);
  const auto distance = [&](const std::string& choice) {
    return edit_distance(wanted, fold(choice).substr(0, longest_compared));
  };
  const std::string& nearest =
      *std::ranges::min_element(choices.first(std::min(choices.size(), most_compared)), {}, distance);
  if (2 * distance(nearest) <= std::max(wanted.size(), nearest.size()))
    return fmt::format("; did you mean {}?", quote(nearest));
  std::vector<std::string> listed;
  for (const std::string& choice : choices.first(std::min(choices.size(), most_listed)))
    listed.push_back(quote(choice));
  return fmt::format("; the choices are {}{}", fmt::join(listed, ", "), choices.size() > most_listed ? ", ..." : "");
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  namespace utf = boost::locale::utf;
  for (const char *next = text.data(), *end = next + text.size(); next != end;) {
    const utf::code_point letter = utf::utf_traits<char>::decode(next, end);
    if (letter == utf::illegal || letter == utf::incomplete) return false;
  }
  return true;
}

}  // namespace sutgsf
