#include "sutgsf/io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

constexpr std::size_t longest_number = 400;

std::size_t leading_digits(std::string_view text) { return std::ranges::find_if_not(text, is_digit) - text.begin(); }

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size()) return std::nullopt;
  // 1e-400 underflows to 0.
  if (error == std::errc::result_out_of_range) value = std::strtod(std::string(text).c_str(), nullptr);
  return error != std::errc::invalid_argument && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// Removes the first of `prefixes` that the text starts with.
bool skip(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  const auto* found = std::ranges::find_if(prefixes, [&](std::string_view prefix) { return text.starts_with(prefix); });
  if (found == prefixes.end()) return false;
  text.remove_prefix(found->size());
  return true;
}

}  // namespace

std::optional<double> NumberStyle::parse(std::string_view text) const {
  if (decimal == '.') {
    if (const std::optional<double> value = parse_plain(text)) return value;
  }
  if (text.size() > longest_number) return std::nullopt;
  std::string plain = skip(text, {"-", "\u2212"}) ? "-" : "";
  if (plain.empty()) skip(text, {"+"});
  if (text.starts_with('-')) return std::nullopt;

  // Thousands come in groups of exactly three, after a first group that does not start with zero.
  const std::size_t first_group = leading_digits(text);
  const bool may_group = first_group >= 1 && first_group <= 3 && text[0] != '0';
  plain += text.substr(0, first_group);
  text.remove_prefix(first_group);
  const std::string_view other_mark = !settled ? " " : decimal == '.' ? "," : ".";
  while (may_group && skip(text, {other_mark, " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"})) {
    if (leading_digits(text) != 3) return std::nullopt;
    plain += text.substr(0, 3);
    text.remove_prefix(3);
  }
  for (const char letter : text) {
    if (letter == '.' && decimal != '.') return std::nullopt;
    plain += letter == decimal ? '.' : letter == 'D' || letter == 'd' ? 'e' : letter;  // Fortran writes 1D+03
  }
  return parse_plain(plain);
}

bool looks_like_number(std::string_view text) {
  return NumberStyle{'.', true}.parse(text) || NumberStyle{',', true}.parse(text);
}

void NumberStyleDetector::add(std::string_view cell) {
  if (cell.find_first_of(".,") == std::string_view::npos) {
    small_integer_ = small_integer_ || (!cell.empty() && cell.size() <= 3 && leading_digits(cell) == cell.size());
    return;
  }
  const bool with_point = NumberStyle{'.', true}.parse(cell).has_value();
  const bool with_comma = NumberStyle{',', true}.parse(cell).has_value();
  point_ = point_ || (with_point && !with_comma);
  comma_ = comma_ || (with_comma && !with_point);
  doubtful_point_ = doubtful_point_ || (with_point && with_comma && cell.find('.') != std::string_view::npos);
}

NumberStyle NumberStyleDetector::style(bool semicolons) const {
  if (point_ || comma_) return {point_ ? '.' : ',', point_ != comma_};
  return {semicolons && !doubtful_point_ ? ',' : '.', false};
}

}  // namespace sutgsf
