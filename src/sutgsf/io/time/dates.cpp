#include "sutgsf/io/time/dates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <ctime>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

const std::vector<std::string>& common_formats() {
  static const std::vector<std::string> formats = [] {
    std::vector<std::string> all{"%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%b-%d",
                                 "%Y %b %d", "%Y-%m",    "%Y/%m",    "%Y-%b",  "%Y %b",
                                 "%b %Y",    "%b-%Y",    "%m/%Y",    "%m-%Y",  "%Y\u5E74%m\u6708%d\u65E5"};
    for (const char* start :
         {"%d/%m/",   "%m/%d/",  "%d-%m-",     "%m-%d-",    "%d.%m.",      "%d. %m. ",  "%d %b ",
          "%d. %b ",  "%d %b, ", "%d-%b-",     "%d/%b/",    "%d%b",        "%b %d, ",   "%b %d ",
          "%b. %d, ", "%b-%d-",  "%a, %d %b ", "%a %d %b ", "%a, %b %d, ", "%a %b %d ", "%a %b %d %T "}) {
      for (const char* year : {"%Y", "%y"}) all.push_back(std::string(start) + year);
    }
    all.insert(all.end(), {"%y/%m/%d", "%y-%m-%d"});
    return all;
  }();
  return formats;
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// strptime would take 20 for the year 20, and 4 for the year 2004.
bool has_year_as_written(const std::string& text, const std::string& format, int year) {
  const bool short_year = format.find("%y") != std::string::npos;
  const std::string digits = short_year ? fmt::format("{:02}", year % 100) : fmt::format("{:04}", year);
  if (format == "%Y%m%d") return text.find_first_not_of("0123456789") == 8;
  return format.starts_with("%Y") || format.starts_with("%y") ? text.starts_with(digits)
                                                              : text.find(digits) != std::string::npos;
}

const char* take_fraction(const char* rest, Instant& seconds) {
  if ((*rest != '.' && *rest != ',') || !is_digit(rest[1])) return rest;
  Instant place = 1;
  for (++rest; is_digit(*rest); ++rest) seconds += (*rest - '0') * (place /= 10);
  return rest;
}

/// Reads "12:30", "12:30:45.5", "1230", "12" or "3:30 PM". Null where it is none of these.
const char* take_time_of_day(const char* rest, Instant& seconds) {
  const std::size_t digits = std::strspn(rest, "0123456789");
  for (const char* format : {"%H:%M:%S", "%H:%M", "%H.%M.%S", digits == 6 ? "%H%M%S" : digits == 4 ? "%H%M" : "%H"}) {
    std::tm fields{};
    const char* end = strptime(rest, format, &fields);
    if (end == nullptr) continue;
    if (std::string_view(format).ends_with('S')) end = take_fraction(end, seconds);
    end += std::strspn(end, " ");
    const bool afternoon = strncasecmp(end, "pm", 2) == 0;
    if (afternoon || strncasecmp(end, "am", 2) == 0) {
      if (fields.tm_hour > 12) return nullptr;
      fields.tm_hour = fields.tm_hour % 12 + (afternoon ? 12 : 0);
      end += 2;
    }
    seconds += 3600 * fields.tm_hour + 60 * fields.tm_min + fields.tm_sec;
    return end;
  }
  return nullptr;
}

bool take_zone(const char* rest, Instant& seconds) {
  rest += std::strspn(rest, " ");
  if (strncasecmp(rest, "UTC", 3) == 0 || strncasecmp(rest, "GMT", 3) == 0) rest += 3;
  if (*rest == '\0') return true;
  std::string zone = rest;
  if (is_digit(zone[0])) zone.insert(0, "+");  // CF files write "0:00" and "-6:00"
  if (zone.size() == 2 || (zone.size() > 2 && zone[2] == ':')) zone.insert(1, "0");
  std::tm fields{};
  const char* end = strptime(zone.c_str(), "%z", &fields);
  seconds -= static_cast<Instant>(fields.tm_gmtoff);
  return end != nullptr && *end == '\0';
}

std::optional<Instant> parse_common(const std::string& text, const std::string& format, Calendar calendar) {
  const std::optional<Instant> instant = parse_date(text, format, calendar);
  if (!instant) return std::nullopt;
  std::tm fields{};
  strptime(text.c_str(), format.c_str(), &fields);
  return has_year_as_written(text, format, fields.tm_year + 1900) ? instant : std::nullopt;
}

struct Reading {
  const std::string* format;
  std::vector<Instant> instants;
};

/// A year such as 58 is 2058 to strptime, and more likely 1958 to the user.
void require_clear_century(const Reading& reading, std::span<const std::string> texts, Calendar calendar,
                           std::string_view format_key) {
  if (reading.format->find("%y") == std::string::npos) return;
  const auto late = std::ranges::max_element(reading.instants);
  if (date_of(*late, calendar).year < 2040) return;
  const std::size_t at = late - reading.instants.begin();
  throw DateError(
      at, fmt::format("the century of {} is ambiguous; write years in full, or set {} = \"{}\" for 1969 to 2068",
                      quote(texts[at]), format_key, *reading.format));
}

}  // namespace

std::optional<Instant> parse_date(const std::string& text, const std::string& format, Calendar calendar) {
  std::tm fields{};
  fields.tm_mday = 1;
  fields.tm_year = 70;
  const char* rest = strptime(text.c_str(), format.c_str(), &fields);
  if (rest == nullptr) return std::nullopt;
  Instant seconds = static_cast<Instant>(3600 * fields.tm_hour + 60 * fields.tm_min + fields.tm_sec - fields.tm_gmtoff);
  const bool has_time = std::ranges::any_of(std::array{"%H", "%I", "%T", "%R"},
                                            [&](const char* code) { return format.find(code) != std::string::npos; });
  if (format.ends_with("%S") || format.ends_with("%T")) rest = take_fraction(rest, seconds);
  if (*rest != '\0' && !has_time && *rest != 'Z') {
    const std::size_t gap = std::strspn(rest, " ,T_");
    if (gap == 0) return std::nullopt;
    rest = take_time_of_day(rest + gap, seconds);
  }
  if (rest == nullptr || (is_digit(*rest) && rest[-1] != ' ') || !take_zone(rest, seconds)) return std::nullopt;
  return instant_of({fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday, seconds}, calendar);
}

bool looks_like_date(const std::string& text) {
  if (text.size() > 60 || std::ranges::count_if(text, is_digit) < 3) return false;
  if (!is_digit(text[0]) && (is_digit(text[1]) || is_digit(text[2])))
    return false;  // a name such as x123, and no month
  return std::ranges::any_of(common_formats(), [&](const std::string& format) {
    return parse_common(text, format, Calendar::proleptic_gregorian).has_value();
  });
}

std::vector<Instant> parse_dates(std::span<const std::string> texts, const std::optional<std::string>& format,
                                 Calendar calendar, std::string_view format_key) {
  std::vector<Reading> readings;
  for (const std::string& candidate : format ? std::span(&*format, 1) : common_formats())
    readings.push_back({&candidate, {}});
  for (std::size_t at = 0; at < texts.size(); ++at) {
    for (Reading& reading : readings) {
      const std::optional<Instant> instant = (format ? parse_date : parse_common)(texts[at], *reading.format, calendar);
      if (instant) reading.instants.push_back(*instant);
    }
    std::erase_if(readings, [&](const Reading& reading) { return reading.instants.size() <= at; });
    if (!readings.empty()) continue;
    if (format)
      throw DateError(
          at, fmt::format("{} is not a valid date in the form {} = \"{}\"", quote(texts[at]), format_key, *format));
    throw DateError(
        at, fmt::format("{} is not {}; {} can say how dates are spelled", quote(texts[at]),
                        at == 0 ? "a number or a date" : "a valid date spelled like those before it", format_key));
  }
  for (const Reading& other : readings) {
    const std::size_t at =
        std::ranges::mismatch(readings[0].instants, other.instants).in1 - readings[0].instants.begin();
    if (at == texts.size()) continue;
    throw DateError(at, fmt::format("{} is ambiguous: it may be {} or {}. Set {} = \"{}\" or \"{}\"", quote(texts[at]),
                                    format_date(readings[0].instants[at], calendar, false),
                                    format_date(other.instants[at], calendar, false), format_key, *readings[0].format,
                                    *other.format));
  }
  if (!format) require_clear_century(readings[0], texts, calendar, format_key);
  return std::move(readings[0].instants);
}

}  // namespace sutgsf
