#pragma once

#include "sutgsf/io/time/time_axis.hpp"

// These functions read units of time in the UDUNITS syntax of the CF conventions.
namespace sutgsf {

/// Parses a unit such as "day", "hrs", "ms" or "3 hours". Months, quarters and years follow the calendar.
std::optional<TimeUnit> time_unit_named(const std::string& name);

/// Parses units such as "hours since 1-1-1 00:00:0.0". "after", "from", "ref" and "@" may stand for "since".
std::optional<TimeScale> time_scale_of(const std::string& units, Calendar calendar);

/// For units such as "day as %Y%m%d.%f", returns the date that a number's digits spell. Returns nothing for other
/// units.
std::optional<Instant> instant_of_digits(double number, const std::string& units, Calendar calendar);

/// Whether these units show that their numbers are dates, even if the units cannot be parsed.
bool units_speak_of_dates(const std::string& units);

}  // namespace sutgsf
