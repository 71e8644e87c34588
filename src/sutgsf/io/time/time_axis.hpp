#pragma once

#include <span>
#include <vector>

#include "sutgsf/io/time/calendar.hpp"

namespace sutgsf {

/// A fixed number of seconds, or of calendar months, so that monthly and yearly dates are whole numbers apart.
struct TimeUnit {
  Instant seconds = 86400;
  int months = 0;
};

/// Counts time in a unit from an origin.
struct TimeScale {
  TimeUnit unit;
  Instant origin = 0;
  Calendar calendar = Calendar::proleptic_gregorian;
  /// Whether a month is counted from one month's last day to the next month's last day.
  bool month_ends = false;

  double count_of(Instant instant) const;
  Instant instant_at(double count) const;
};

/// How a case's times relate to model time. Where they are dates, model time is zero at the first observation.
struct TimeAxis {
  bool dated = false;
  TimeScale model;
  /// How estimates.nc stores a time: as the observations' netCDF file does, or in days or seconds.
  TimeScale stored;
  std::string stored_units;
  bool with_time_of_day = false;
  /// The times that were moved onto the model's time steps, in ascending order, each paired with its original in the
  /// file.
  std::vector<std::pair<double, double>> stamps = {};

  /// Converts instants to model times. If the axis is not yet dated, it becomes so, with the earliest instant as its
  /// origin.
  std::vector<double> adopt(std::span<const Instant> instants, Calendar calendar);

  double as_stamped(double model_time) const;
  double stored_time(double model_time) const;
  /// Formats a model time as a date if the axis is dated, and otherwise as a number.
  std::string text(double model_time) const;

 private:
  Instant rounded_instant(double model_time) const;
};

}  // namespace sutgsf
