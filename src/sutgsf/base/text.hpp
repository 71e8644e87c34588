#pragma once

#include <span>
#include <string>
#include <string_view>

namespace sutgsf {

/// Removes spaces, tabs and no-break spaces from both ends.
std::string_view trim(std::string_view text);

/// The form in which names are compared: trimmed, and in lower case.
std::string fold(std::string_view name);

/// Returns the text in quotes for a message, shortened and with control characters escaped.
std::string quote(std::string_view text);

/// Returns "; did you mean 'x'?" with the nearest choice, or a list of the choices if none is near.
std::string suggestion(std::string_view given, std::span<const std::string> choices);

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_utf8(std::string_view text);

}  // namespace sutgsf
