#pragma once

#include "sutgsf/io/time/time_axis.hpp"

// Units of time as the CF conventions take them from UDUNITS.
namespace sutgsf {

/// Such as "day", "hrs", "ms" or "3 hours". Months, quarters and years follow the calendar.
std::optional<TimeUnit> time_unit_named(const std::string& name);

/// From units such as "hours since 1-1-1 00:00:0.0". "after", "from", "ref" and "@" mean the same.
std::optional<TimeScale> time_scale_of(const std::string& units, Calendar calendar);

/// Under units such as "day as %Y%m%d.%f", the date that a number's digits spell.
std::optional<Instant> instant_of_digits(double number, const std::string& units, Calendar calendar);

/// Whether numbers in these units must be dates, however they are meant.
bool units_speak_of_dates(const std::string& units);

}  // namespace sutgsf
