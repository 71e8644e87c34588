#include "sutgsf/io/time/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace sutgsf {
namespace {

constexpr std::array<std::pair<const char*, Calendar>, 9> calendar_names{
    {{"standard", Calendar::standard},
     {"gregorian", Calendar::standard},
     {"proleptic_gregorian", Calendar::proleptic_gregorian},
     {"julian", Calendar::julian},
     {"noleap", Calendar::no_leap},
     {"365_day", Calendar::no_leap},
     {"all_leap", Calendar::all_leap},
     {"366_day", Calendar::all_leap},
     {"360_day", Calendar::days_360}}};

constexpr int reform_year = 1582;
constexpr std::int64_t first_gregorian_day = -141427;  // 1582-10-15

bool is_julian(int year, Calendar calendar) {
  return calendar == Calendar::julian || (calendar == Calendar::standard && year <= reform_year);
}

std::int64_t new_year(int year, Calendar calendar) {
  const std::int64_t years = year - 1970;
  if (is_julian(year, calendar)) return 365 * years + static_cast<std::int64_t>(std::floor((year - 1969) / 4.0)) + 13;
  if (calendar == Calendar::no_leap) return 365 * years;
  if (calendar == Calendar::all_leap) return 366 * years;
  if (calendar == Calendar::days_360) return 360 * years;
  return std::chrono::sys_days(std::chrono::year(year) / 1 / 1).time_since_epoch().count();
}

}  // namespace

std::optional<Calendar> calendar_named(const std::string& name) {
  const auto* found = std::ranges::find_if(calendar_names, [&](const auto& entry) { return entry.first == name; });
  return found == calendar_names.end() ? std::nullopt : std::optional(found->second);
}

const char* name_of(Calendar calendar) {
  return std::ranges::find_if(calendar_names, [&](const auto& entry) { return entry.second == calendar; })->first;
}

int days_in_month(int year, int month, Calendar calendar) {
  if (calendar == Calendar::days_360) return 30;
  if (month != 2) return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
  return new_year(year + 1, calendar) - new_year(year, calendar) == 366 ? 29 : 28;
}

std::optional<Instant> instant_of(const Date& date, Calendar calendar) {
  if (std::abs(date.year) > 32000 || date.month < 1 || date.month > 12 || date.day < 1 ||
      date.day > days_in_month(date.year, date.month, calendar)) {
    return std::nullopt;
  }
  std::int64_t day = new_year(date.year, calendar) + date.day - 1;
  for (int month = 1; month < date.month; ++month) day += days_in_month(date.year, month, calendar);
  if (calendar == Calendar::standard && date.year == reform_year && day >= first_gregorian_day) {
    day -= 10;
    if (day < first_gregorian_day) return std::nullopt;
  }
  return day_seconds * static_cast<Instant>(day) + date.second;
}

Date date_of(Instant instant, Calendar calendar) {
  constexpr Instant farthest = 9e11;  // within the years that std::chrono has
  instant = std::clamp(instant, -farthest, farthest);
  auto day = static_cast<std::int64_t>(std::floor(instant / day_seconds));
  Date date{.year = 1970 + static_cast<int>(day / 365), .second = instant - day_seconds * static_cast<Instant>(day)};
  while (new_year(date.year, calendar) > day) --date.year;
  while (new_year(date.year + 1, calendar) <= day) ++date.year;
  if (calendar == Calendar::standard && date.year == reform_year && day >= first_gregorian_day) day += 10;
  day -= new_year(date.year, calendar);
  while (day >= days_in_month(date.year, date.month, calendar)) day -= days_in_month(date.year, date.month++, calendar);
  date.day = static_cast<int>(day) + 1;
  return date;
}

std::string format_date(Instant instant, Calendar calendar, bool with_time) {
  const Date date = date_of(instant, calendar);
  std::string text = fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
  const std::int64_t microseconds = std::llround(1e6 * date.second);
  const std::int64_t seconds = microseconds / 1'000'000;
  if (with_time || microseconds != 0)
    text += fmt::format("T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  if (microseconds % 1'000'000 != 0) text += fmt::format(".{:06}", microseconds % 1'000'000);
  return text;
}

}  // namespace sutgsf
