#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace sutgsf {

/// The calendars of the CF conventions. `standard` is Julian until 4 October 1582 and Gregorian from the day after.
enum class Calendar : std::uint8_t { standard, proleptic_gregorian, julian, no_leap, all_leap, days_360 };

/// Seconds from 1970-01-01, without leap seconds. A long double keeps microseconds over all of history.
using Instant = long double;
inline constexpr Instant day_seconds = 86400;

struct Date {
  int year = 1970;
  int month = 1;
  int day = 1;
  /// Seconds since midnight.
  Instant second = 0;
};

std::optional<Calendar> calendar_named(const std::string& name);
const char* name_of(Calendar calendar);

int days_in_month(int year, int month, Calendar calendar);
/// Returns nothing if the calendar has no such day.
std::optional<Instant> instant_of(const Date& date, Calendar calendar);
Date date_of(Instant instant, Calendar calendar);

/// Formats a date in ISO 8601. The time of day is included if `with_time` is set or it is not midnight.
std::string format_date(Instant instant, Calendar calendar, bool with_time);

}  // namespace sutgsf
