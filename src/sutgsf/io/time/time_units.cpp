#include "sutgsf/io/time/time_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

constexpr Instant day = 86400;
constexpr std::array<std::string_view, 5> origin_words{" since ", " after ", " from ", " ref ", "@"};

std::optional<TimeUnit> plain_unit(const std::string& name) {
  static const std::map<std::string, TimeUnit> units{{"ns", {1e-9L}},
                                                     {"us", {1e-6L}},
                                                     {"\u00B5s", {1e-6L}},
                                                     {"ms", {1e-3L}},
                                                     {"msec", {1e-3L}},
                                                     {"usec", {1e-6L}},
                                                     {"second", {1}},
                                                     {"sec", {1}},
                                                     {"s", {1}},
                                                     {"minute", {60}},
                                                     {"min", {60}},
                                                     {"hour", {3600}},
                                                     {"hr", {3600}},
                                                     {"h", {3600}},
                                                     {"day", {day}},
                                                     {"d", {day}},
                                                     {"week", {7 * day}},
                                                     {"fortnight", {14 * day}},
                                                     {"month", {0, 1}},
                                                     {"quarter", {0, 3}},
                                                     {"year", {0, 12}},
                                                     {"yr", {0, 12}},
                                                     {"common_year", {365 * day}},
                                                     {"leap_year", {366 * day}},
                                                     {"julian_year", {365.25L * day}},
                                                     {"gregorian_year", {365.2425L * day}},
                                                     {"tropical_year", {3.15569259747e7L}},
                                                     {"sidereal_year", {3.155815e7L}},
                                                     {"sidereal_month", {27.321661L * day}},
                                                     {"tropical_month", {27.321582L * day}},
                                                     {"lunar_month", {29.530589L * day}},
                                                     {"sidereal_day", {8.616409e4L}},
                                                     {"sidereal_hour", {3.590170e3L}},
                                                     {"sidereal_minute", {5.983617e1L}},
                                                     {"sidereal_second", {0.9972696L}},
                                                     {"work_year", {2056 * 3600.0L}},
                                                     {"work_month", {2056 * 300.0L}},
                                                     {"jiffy", {0.01L}},
                                                     {"jiffies", {0.01L}},
                                                     {"shake", {1e-8L}}};
  auto found = units.find(name);
  if (found == units.end() && name.ends_with('s')) found = units.find(name.substr(0, name.size() - 1));
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

std::optional<TimeUnit> times(std::optional<TimeUnit> unit, Instant factor) {
  if (!unit || !(factor > 0 && factor < 1e9L) || (unit->months > 0 && (factor != std::round(factor) || factor > 1e4L)))
    return std::nullopt;
  return TimeUnit{unit->seconds * factor, unit->months * static_cast<int>(factor)};
}

}  // namespace

std::optional<TimeUnit> time_unit_named(const std::string& name) {
  static const std::map<std::string, Instant> prefixes{
      {"pico", 1e-12L}, {"nano", 1e-9L}, {"micro", 1e-6L}, {"milli", 1e-3L}, {"centi", 1e-2L},
      {"deci", 0.1L},   {"deka", 10},    {"hecto", 100},   {"kilo", 1e3L},   {"mega", 1e6L}};
  if (const std::optional<TimeUnit> unit = plain_unit(name)) return unit;
  for (const auto& [prefix, factor] : prefixes) {
    if (name.starts_with(prefix)) return times(plain_unit(name.substr(prefix.size())), factor);
  }
  char* rest = nullptr;
  const Instant factor = std::strtold(name.c_str(), &rest);
  return rest == name.c_str() ? std::nullopt : times(plain_unit(std::string(trim(rest))), factor);
}

std::optional<TimeScale> time_scale_of(const std::string& units, Calendar calendar) {
  const std::string text(trim(units));
  for (const std::string_view word : origin_words) {
    const std::size_t at = fold(text).find(word);
    if (at == std::string::npos || at + word.size() > text.size()) continue;
    const std::optional<TimeUnit> unit = time_unit_named(fold(text.substr(0, at)));
    const std::string origin(trim(text.substr(at + word.size())));
    const std::size_t digits = std::min(origin.find_first_not_of("0123456789"), origin.size());
    if (!unit || (digits != 8 && digits > 4)) return std::nullopt;
    for (const char* format : digits == 8 ? std::vector{"%Y%m%d"} : std::vector{"%Y-%m-%d", "%Y-%m", "%Y"}) {
      if (format == std::string_view("%Y") && digits < origin.size()) break;
      if (const std::optional<Instant> instant = parse_date(origin, format, calendar))
        return TimeScale{*unit, *instant, calendar};
    }
  }
  return std::nullopt;
}

std::optional<Instant> instant_of_digits(double number, const std::string& units, Calendar calendar) {
  static const std::map<std::string, std::pair<const char*, TimeUnit>> forms{{"day as %y%m%d.%f", {"%Y%m%d", {day}}},
                                                                             {"month as %y%m.%f", {"%Y%m", {0, 1}}},
                                                                             {"year as %y.%f", {"%Y", {0, 12}}}};
  const auto form = forms.find(fold(units));
  if (form == forms.end() || !(number >= 0 && number < 1e8)) return std::nullopt;
  const auto& [format, unit] = form->second;
  const std::size_t width = std::string_view(format).size() + 2;
  const std::optional<Instant> start =
      parse_date(fmt::format("{:0{}.0f}", std::floor(number), width), format, calendar);
  if (!start) return std::nullopt;
  // After eight digits of date, a double resolves the day's fraction only to milliseconds, so round to 0.01 s.
  return std::round(TimeScale{unit, *start, calendar}.instant_at(number - std::floor(number)) * 100) / 100;
}

bool units_speak_of_dates(const std::string& units) {
  const std::string text = " " + fold(units) + " ";
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  const bool has_origin =
      std::ranges::any_of(origin_words, has) && text.find_first_of("0123456789") != std::string::npos;
  return has_origin || has("%y") || has("yymm") || has("yy-mm") || looks_like_date(std::string(trim(units)));
}

}  // namespace sutgsf
