#include "sutgsf/io/time/time_axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sutgsf {
namespace {

bool is_month_end(Instant instant, Calendar calendar) {
  const Date date = date_of(instant, calendar);
  return date.day == days_in_month(date.year, date.month, calendar);
}

/// Returns the instant `count` units after the origin, on the same day of the month and at the same time. In a month
/// that is too short, the last day is used.
Instant anniversary(const TimeScale& scale, double count) {
  Date date = date_of(scale.origin, scale.calendar);
  const double months = std::clamp(12.0 * date.year + date.month - 1 + count * scale.unit.months, -3.8e5, 3.8e5);
  date.year = static_cast<int>(std::floor(months / 12));
  date.month = static_cast<int>(months) - 12 * date.year + 1;
  const int day = std::min(scale.month_ends ? 31 : date.day, days_in_month(date.year, date.month, scale.calendar));
  const Instant first = instant_of({date.year, date.month, 1, date.second}, scale.calendar).value_or(0);
  return instant_of({date.year, date.month, day, date.second}, scale.calendar).value_or(first);
}

}  // namespace

double TimeScale::count_of(Instant instant) const {
  if (unit.months == 0) return static_cast<double>((instant - origin) / unit.seconds);
  const Date from = date_of(origin, calendar);
  const Date to = date_of(instant, calendar);
  double whole = std::floor((12.0 * (to.year - from.year) + to.month - from.month) / unit.months);
  if (anniversary(*this, whole) > instant) --whole;
  const Instant start = anniversary(*this, whole);
  return whole + static_cast<double>((instant - start) / (anniversary(*this, whole + 1) - start));
}

Instant TimeScale::instant_at(double count) const {
  if (unit.months == 0) return origin + unit.seconds * count;
  const double whole = std::floor(count);
  const Instant start = anniversary(*this, whole);
  return start + (count - whole) * (anniversary(*this, whole + 1) - start);
}

std::vector<double> TimeAxis::adopt(std::span<const Instant> instants, Calendar calendar) {
  if (!dated) {
    dated = true;
    model.calendar = calendar;
    model.origin = std::ranges::min(instants);
    model.month_ends = std::ranges::all_of(instants, [&](Instant instant) { return is_month_end(instant, calendar); });
    with_time_of_day = std::ranges::any_of(instants, [](Instant instant) { return std::fmod(instant, 86400) != 0; });
    stored = {.unit = {with_time_of_day ? 1.0L : 86400.0L},
              .origin = 86400 * std::floor(model.origin / 86400),
              .calendar = calendar};
    stored_units =
        fmt::format("{} since {}", with_time_of_day ? "seconds" : "days", format_date(stored.origin, calendar, false));
  }
  std::vector<double> times(instants.size());
  std::ranges::transform(instants, times.begin(), [&](Instant instant) { return model.count_of(instant); });
  return times;
}

/// Converts a model time to an instant, rounded to the microsecond. Far from the origin it rounds to the coarser power
/// of ten that a double can still resolve.
Instant TimeAxis::rounded_instant(double model_time) const {
  const Instant instant = model.instant_at(model_time);
  const Instant ticks =
      std::min(1e6L, std::pow(10.0L, std::floor(std::log10(1e15L / (1 + std::abs(instant - model.origin))))));
  return std::round(instant * ticks) / ticks;
}

double TimeAxis::as_stamped(double model_time) const {
  const auto found = std::ranges::lower_bound(stamps, model_time, {}, &std::pair<double, double>::first);
  return found != stamps.end() && found->first == model_time ? found->second : model_time;
}

double TimeAxis::stored_time(double model_time) const {
  model_time = as_stamped(model_time);
  return dated ? stored.count_of(rounded_instant(model_time)) : model_time;
}

std::string TimeAxis::text(double model_time) const {
  model_time = as_stamped(model_time);
  return dated ? format_date(rounded_instant(model_time), model.calendar, with_time_of_day)
               : fmt::format("{}", model_time);
}

}  // namespace sutgsf
