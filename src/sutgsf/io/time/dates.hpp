#pragma once

#include <span>
#include <string>
#include <vector>

#include "sutgsf/error.hpp"
#include "sutgsf/io/time/calendar.hpp"

namespace sutgsf {

/// Reads a date in a format of strptime's, with ISO weeks (%G, %V), quarters (%q) and zone names (%Z). A time of day, a
/// fraction of a second and a zone may follow even where the format lacks them; a zone is converted to UTC.
std::optional<Instant> parse_date(const std::string& text, const std::string& format, Calendar calendar);

bool looks_like_date(const std::string& text);

class DateError : public InputError {
 public:
  DateError(std::size_t at, const std::string& cause) : InputError(cause), index(at) {}
  /// Of the text at fault.
  std::size_t index;
};

/// Reads a column of dates. Without a format, every common spelling that fits all of them must agree on what they
/// mean. `format_key` is for messages. `warning` gets what is doubtful. Throws DateError.
std::vector<Instant> parse_dates(std::span<const std::string> texts, const std::optional<std::string>& format,
                                 Calendar calendar, std::string_view format_key, std::string* warning = nullptr);

}  // namespace sutgsf
