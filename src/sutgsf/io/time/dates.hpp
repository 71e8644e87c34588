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
  /// The index of the text that could not be read.
  std::size_t index;
};

/// Reads a column of dates. Without a format, all common formats that fit every text must give the same dates.
/// `format_key` is the key that messages name. `warning` is set if the time zone is uncertain. Throws DateError.
std::vector<Instant> parse_dates(std::span<const std::string> texts, const std::optional<std::string>& format,
                                 Calendar calendar, std::string_view format_key, std::string* warning = nullptr);

}  // namespace sutgsf
