#include "sutgsf/io/time/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/time/date_fields.hpp"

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
    all.insert(all.end(), {"%y/%m/%d", "%y-%m-%d", "%YM%m", "%Y-M%m", "%G-W%V", "%GW%V", "%G W%V", "%G-W%V-%u",
                           "%Y-Q%q", "%YQ%q", "%Y Q%q", "%Y/Q%q", "%Y:Q%q", "Q%q %Y", "Q%q-%Y", "Q%q/%Y"});
    return all;
  }();
  return formats;
}

/// Whether the text spells the year with all the digits that the format expects. strptime alone would read "20" as the
/// year 20 under %Y, and "4" as 2004 under %y.
bool has_year_as_written(const std::string& text, const std::string& format, int year) {
  const bool short_year = format.find("%y") != std::string::npos;
  const std::string digits = short_year ? fmt::format("{:02}", year % 100) : fmt::format("{:04}", year);
  if (format == "%Y%m%d") return text.find_first_not_of("0123456789") == 8;
  return format.starts_with("%Y") || format.starts_with("%y") || format.starts_with("%G")
             ? text.starts_with(digits)
             : text.find(digits) != std::string::npos;
}

std::optional<ScannedDate> scan_common(const std::string& text, const std::string& format, Calendar calendar) {
  std::optional<ScannedDate> date = scan_date(text, format, calendar);
  return date && has_year_as_written(text, format, date->year) ? date : std::nullopt;
}

struct Reading {
  const std::string* format;
  std::vector<Instant> instants;
  /// For each time zone of uncertain offset, the indices of the texts that name it.
  std::map<std::string, std::vector<std::size_t>> unsure_zones = {};
};

void require_agreement(std::span<const Reading> readings, std::span<const std::string> texts, Calendar calendar,
                       std::string_view format_key) {
  for (const Reading& other : readings) {
    const std::size_t at =
        std::ranges::mismatch(readings[0].instants, other.instants).in1 - readings[0].instants.begin();
    if (at == texts.size()) continue;
    throw DateError(at, fmt::format("{} is ambiguous: it may be {} or {}. Set {} = \"{}\" or \"{}\"", quote(texts[at]),
                                    format_date(readings[0].instants[at], calendar, false),
                                    format_date(other.instants[at], calendar, false), format_key, *readings[0].format,
                                    *other.format));
  }
}

/// Resolves the zones of uncertain offset. If all dates have the same one, it shifts them all alike, so the intervals
/// between them are right whatever its offset.
void settle_zones(Reading& reading, std::span<const std::string> texts, std::string* warning) {
  for (const auto& [zone, places] : reading.unsure_zones) {
    if (places.size() == texts.size()) {
      if (warning != nullptr)
        *warning =
            fmt::format("the offset of the zone {} is not certain, so its times are read as they stand", quote(zone));
      return;
    }
    std::optional<Instant> offset;
    for (std::size_t at = 0; !offset && at < texts.size(); ++at) offset = offset_beside(zone, texts[at]);
    if (!offset)
      throw DateError(
          places[0],
          fmt::format("the offset of the zone {} is not certain; write it as a number, such as +01:00", quote(zone)));
    for (const std::size_t at : places) reading.instants[at] -= *offset;
  }
}

/// Refuses two-digit years that fall in 2040 or later: strptime reads 58 as 2058, but the user more likely means 1958.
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
  const std::optional<ScannedDate> date = scan_date(text, format, calendar);
  return date && date->zone.empty() ? std::optional(date->instant) : std::nullopt;
}

bool looks_like_date(const std::string& text) {
  if (text.size() > 60 || std::ranges::count_if(text, is_digit) < 3) return false;
  if (!is_digit(text[0]) && text[0] != 'Q' && (is_digit(text[1]) || is_digit(text[2])))
    return false;  // a name such as x123, and not a month
  return std::ranges::any_of(common_formats(), [&](const std::string& format) {
    return scan_common(text, format, Calendar::proleptic_gregorian).has_value();
  });
}

std::vector<Instant> parse_dates(std::span<const std::string> texts, const std::optional<std::string>& format,
                                 Calendar calendar, std::string_view format_key, std::string* warning) {
  std::vector<Reading> readings;
  for (const std::string& candidate : format ? std::span(&*format, 1) : common_formats())
    readings.push_back({&candidate, {}});
  for (std::size_t at = 0; at < texts.size(); ++at) {
    for (Reading& reading : readings) {
      const std::optional<ScannedDate> date = (format ? scan_date : scan_common)(texts[at], *reading.format, calendar);
      if (date) reading.instants.push_back(date->instant);
      if (date && !date->zone.empty()) reading.unsure_zones[date->zone].push_back(at);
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
  require_agreement(readings, texts, calendar, format_key);
  if (!format) require_clear_century(readings[0], texts, calendar, format_key);
  settle_zones(readings[0], texts, warning);
  return std::move(readings[0].instants);
}

}  // namespace sutgsf
