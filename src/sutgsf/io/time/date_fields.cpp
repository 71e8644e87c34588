#include "sutgsf/io/time/date_fields.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <ctime>
#include <map>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

/// The time zones whose names are unambiguous, with their hours ahead of UTC.
const std::map<std::string, double> certain_zones{
    {"WET", 0},    {"WEST", 1},   {"CET", 1},     {"CEST", 2},  {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},
    {"EEST", 3},   {"MSK", 3},    {"SAST", 2},    {"HKT", 8},   {"SGT", 8},   {"JST", 9},   {"KST", 9},
    {"AWST", 8},   {"ACST", 9.5}, {"ACDT", 10.5}, {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13},
    {"NST", -3.5}, {"NDT", -2.5}, {"ADT", -3},    {"EST", -5},  {"EDT", -4},  {"CDT", -5},  {"MST", -7},
    {"MDT", -6},   {"PST", -8},   {"PDT", -7},    {"AKST", -9}, {"AKDT", -8}, {"HST", -10}, {"HDT", -9}};

struct PairedZone {
  const char* name;
  const char* partner;
  double hours;
};
constexpr std::array<PairedZone, 4> paired_zones{
    {{"CST", "CDT", -6}, {"AST", "ADT", -4}, {"BST", "GMT", 1}, {"IST", "GMT", 1}}};

/// The parts of a date: those that strptime reads, and those that it would ignore.
struct Fields {
  std::tm parts = {};
  Instant seconds = 0;
  std::string zone = {};
  /// The format's code for the week number, 'V', 'U' or 'W', or 0 if it has none.
  char weeks_by = 0;
  int week = 0;
  /// Monday is 0.
  std::optional<int> weekday = {};
};

const char* take_fraction(const char* rest, Instant& seconds) {
  if ((*rest != '.' && *rest != ',') || !is_digit(rest[1])) return rest;
  Instant place = 1;
  for (++rest; is_digit(*rest); ++rest) seconds += (*rest - '0') * (place /= 10);
  return rest;
}

/// Reads "12:30", "12:30:45.5", "1230", "12" or "3:30 PM". Returns the rest of the text, or null if it is none of
/// these.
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

/// Reads the rest of the text as a time zone, and returns false if it is not one. With `any_name`, an unknown word is
/// accepted as a zone's name too.
bool take_zone(const char* rest, bool any_name, Fields& fields) {
  rest += std::strspn(rest, " ");
  if (strncasecmp(rest, "UTC", 3) == 0 || strncasecmp(rest, "GMT", 3) == 0) rest += 3;
  if (*rest == '\0') return true;
  std::string zone = rest;
  if (const auto known = certain_zones.find(zone); known != certain_zones.end()) {
    fields.seconds -= 3600 * known->second;
    return true;
  }
  const bool paired = std::ranges::any_of(paired_zones, [&](const PairedZone& one) { return one.name == zone; });
  if (paired || (any_name && zone != "Z" && std::isalpha(static_cast<unsigned char>(zone[0])) != 0)) {
    fields.zone = zone;
    return true;
  }
  if (is_digit(zone[0])) zone.insert(0, "+");  // CF files write "0:00" and "-6:00"
  if (zone.size() == 2 || (zone.size() > 2 && zone[2] == ':')) zone.insert(1, "0");
  std::tm offset{};
  const char* end = strptime(zone.c_str(), "%z", &offset);
  fields.seconds -= static_cast<Instant>(offset.tm_gmtoff);
  return end != nullptr && *end == '\0';
}

const char* take_own_code(const char* rest, char code, Fields& fields) {
  rest += std::strspn(rest, " ");
  if (code == 'Z') {
    const std::size_t length = std::strcspn(rest, " ");
    return take_zone(std::string(rest, length).c_str(), true, fields) ? rest + length : nullptr;
  }
  const int longest = code == 'G' ? 4 : std::strchr("gUVW", code) != nullptr ? 2 : 1;
  if (!is_digit(*rest)) return nullptr;
  int value = 0;
  for (int count = 0; count < longest && is_digit(*rest); ++count) value = 10 * value + *rest++ - '0';
  if (code == 'G' || code == 'g') {
    fields.parts.tm_year = code == 'G' ? value - 1900 : (value + 31) % 100 + 69;
  } else if (code == 'q') {
    fields.parts.tm_mon = 3 * (value - 1);
  } else if (code == 'u' || code == 'w') {
    fields.weekday = (value + 6) % 7;
  } else {
    fields.weeks_by = code;
    fields.week = value;
  }
  return longest == 1 && value > 7 ? nullptr : rest;
}

bool has_weeks(const std::string& format) {
  return std::ranges::any_of(std::array{"%U", "%V", "%W"},
                             [&](const char* code) { return format.find(code) != std::string::npos; });
}

/// Works like strptime, but itself handles the codes for weeks, quarters and zones, which strptime ignores or lacks.
const char* take_format(const char* rest, const std::string& format, Fields& fields) {
  std::size_t start = 0;
  for (std::size_t at = format.find('%'); at != std::string::npos && at + 1 < format.size();
       at = format.find('%', at + 2)) {
    const char code = format[at + 1];
    const bool names_weekday = (code == 'a' || code == 'A') && has_weeks(format);
    if (std::strchr("GgUVWuwqZ", code) == nullptr && !names_weekday) continue;
    rest = strptime(rest, format.substr(start, at - start).c_str(), &fields.parts);
    if (rest != nullptr && names_weekday) {
      std::tm named{};
      rest = strptime(rest, "%a", &named);
      fields.weekday = (named.tm_wday + 6) % 7;
    } else if (rest != nullptr) {
      rest = take_own_code(rest, code, fields);
    }
    if (rest == nullptr) return nullptr;
    start = at + 2;
  }
  return strptime(rest, &format[start], &fields.parts);
}

/// Returns the day that a week number and a weekday name. ISO week 1 contains 4 January. For %W and %U, week 1 starts
/// on the year's first Monday or Sunday.
std::optional<Instant> day_of_week(const Fields& fields, Calendar calendar) {
  const int year = fields.parts.tm_year + 1900;
  const std::optional<Instant> latest_start = instant_of({year, 1, fields.weeks_by == 'V' ? 4 : 7}, calendar);
  if (!latest_start || fields.week > 53) return std::nullopt;
  const int first_day = fields.weeks_by == 'U' ? 6 : 0;
  const auto days = static_cast<std::int64_t>(*latest_start / day_seconds);  // day 0 is a Thursday
  const std::int64_t start = days - ((days + 3 - first_day) % 7 + 7) % 7 + std::int64_t{7} * (fields.week - 1);
  if (fields.weeks_by == 'V' && date_of(day_seconds * static_cast<Instant>(start + 3), calendar).year != year)
    return std::nullopt;
  return day_seconds * static_cast<Instant>(start + (fields.weekday.value_or(first_day) - first_day + 7) % 7);
}

std::optional<ScannedDate> scan_before_midnight(const std::string& text, const std::string& format, Calendar calendar) {
  Fields fields;
  std::tm& parts = fields.parts;
  parts.tm_mday = 1;
  parts.tm_year = 70;
  const char* rest = take_format(text.c_str(), format, fields);
  if (rest == nullptr) return std::nullopt;
  fields.seconds += static_cast<Instant>(3600 * parts.tm_hour + 60 * parts.tm_min + parts.tm_sec - parts.tm_gmtoff);
  const bool has_time = std::ranges::any_of(std::array{"%H", "%I", "%T", "%R"},
                                            [&](const char* code) { return format.find(code) != std::string::npos; });
  if (format.ends_with("%S") || format.ends_with("%T")) rest = take_fraction(rest, fields.seconds);
  if (*rest != '\0' && !has_time && *rest != 'Z') {
    const std::size_t gap = std::strspn(rest, " ,T_");
    if (gap == 0) return std::nullopt;
    rest += gap;
    if (is_digit(*rest) || *rest == '\0') rest = take_time_of_day(rest, fields.seconds);
  }
  if (rest == nullptr || (is_digit(*rest) && rest[-1] != ' ') || !take_zone(rest, false, fields)) return std::nullopt;
  const int year = parts.tm_year + 1900;
  const std::optional<Instant> day = fields.weeks_by != 0
                                         ? day_of_week(fields, calendar)
                                         : instant_of({year, parts.tm_mon + 1, parts.tm_mday}, calendar);
  return day ? std::optional(ScannedDate{*day + fields.seconds, year, fields.zone}) : std::nullopt;
}

}  // namespace

std::optional<ScannedDate> scan_date(const std::string& text, const std::string& format, Calendar calendar) {
  std::optional<ScannedDate> date = scan_before_midnight(text, format, calendar);
  const std::size_t at = date ? std::string::npos : text.find("24:00");
  if (at == std::string::npos || at == 0 || is_digit(text[at - 1]) || text[at - 1] == ':') return date;
  if (text[at + 5] == ':' && text.compare(at + 5, 3, ":00") != 0) return std::nullopt;
  date = scan_before_midnight(std::string(text).replace(at, 2, "00"), format, calendar);
  if (date) date->instant += day_seconds;
  return date;
}

std::optional<Instant> offset_beside(const std::string& zone, const std::string& other_text) {
  const auto* paired = std::ranges::find_if(paired_zones, [&](const PairedZone& one) {
    return one.name == zone && other_text.find(one.partner) != std::string::npos;
  });
  return paired == paired_zones.end() ? std::nullopt : std::optional<Instant>(3600 * paired->hours);
}

}  // namespace sutgsf
