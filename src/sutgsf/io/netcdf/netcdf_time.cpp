#include "sutgsf/io/netcdf/netcdf_time.hpp"

#include <fmt/format.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/time/time_units.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

bool is_time_name(const std::string& name) {
  return fold(name) == "t" || fold(name).starts_with("time") || fold(name) == "date";
}

int likeness_to_time(const NetcdfVariable& coordinate) {
  const bool declared =
      fold(coordinate.text_attribute("axis")) == "t" || coordinate.text_attribute("standard_name") == "time";
  return declared || units_speak_of_dates(coordinate.text_attribute("units")) ? 3
         : is_time_name(coordinate.name())                                    ? 2
                                                                              : 0;
}

/// Converts a float to the double with the same shortest decimal, so that a stored 0.1 stays on the model's time steps.
double without_float_noise(double value) { return std::stod(fmt::format("{}", static_cast<float>(value))); }

void doubt_plain_units(const NetcdfVariable& time, const std::string& units, const TimeAxis& axis, Times& series) {
  const std::optional<TimeUnit> unit = time_unit_named(fold(units));
  const bool agrees = unit && unit->seconds == axis.model.unit.seconds && unit->months == axis.model.unit.months;
  if (units.empty() || units == "1" || agrees) return;
  const std::string cause =
      unit ? fmt::format(
                 "its units {} are not model.time_unit, but its numbers are read as model time; set that key to say so",
                 quote(units))
           : fmt::format("its units {} are not known, so its numbers are read as model time", quote(units));
  series.warnings.emplace_back("variable", time.error(cause).what());
}

/// Whether xarray can decode times in these units.
bool is_widely_read(const std::string& units, const TimeScale& scale) {
  const std::size_t since = fold(units).find(" since ");
  return scale.unit.months == 0 && since != std::string::npos && units.find('-', since) != std::string::npos &&
         units.find_first_of(" _") == since && !fold(units).starts_with("fortnight");
}

}  // namespace

std::optional<TimeDimension> find_time(const NetcdfVariable& variable) {
  Index best = 0;
  std::vector<NetcdfVariable> ever_likelier;
  int likeness = 0;
  for (Index d = 0; d < std::ssize(variable.dimensions()); ++d) {
    if (likeness == 0 && is_time_name(variable.dimensions()[d].name)) {
      best = d;
      likeness = 1;
    }
    for (const NetcdfVariable& coordinate : variable.coordinates_along(d)) {
      if (likeness_to_time(coordinate) <= likeness) continue;
      best = d;
      ever_likelier.push_back(coordinate);
      likeness = likeness_to_time(coordinate);
    }
    if (d == 0 && likeness >= 2) break;
  }
  if (likeness == 0) return std::nullopt;
  TimeDimension found;
  found.dimension = best;
  if (!ever_likelier.empty()) found.coordinate = ever_likelier.back();
  return found;
}

namespace {

void decode_times(const NetcdfVariable& time, TimeAxis& axis, Times& series) {
  Vector& times = series.times;
  series.time_source = fmt::format("variable {}", quote(time.name()));
  const double largest = std::ranges::max(times, {}, [](double value) { return std::abs(value); });
  series.binary_resolution = 2 * time.resolution(largest);
  for (double& value : times) {
    if (series.binary_resolution > 0 && std::abs(value) < 1e5 && value == static_cast<float>(value))
      value = without_float_noise(value);
  }
  const std::string units(trim(time.text_attribute("units")));
  if (!units_speak_of_dates(units)) {
    doubt_plain_units(time, units, axis, series);
    return;
  }

  const std::string calendar_name = fold(time.text_attribute("calendar"));
  const std::optional<Calendar> calendar = calendar_name.empty() ? Calendar::standard : calendar_named(calendar_name);
  if (!calendar) throw time.error(fmt::format("its calendar {} is not one of CF's", quote(calendar_name)));
  const std::optional<TimeScale> scale = time_scale_of(units, *calendar);
  std::vector<Instant> instants;
  instants.reserve(times.size());
  for (const double count : times) {
    const std::optional<Instant> instant =
        scale ? scale->instant_at(count) : instant_of_digits(count, units, *calendar);
    if (!instant)
      throw time.error(
          fmt::format("{} in its units {} is not a date as under 'days since 2000-01-01'", count, quote(units)));
    instants.push_back(std::round(1e6 * *instant) / 1e6);
    if (std::abs(instants.back()) > 8e11)
      throw time.error(fmt::format("{} {} is more than 25,000 years away", count, units));
  }
  times = axis.adopt(instants, *calendar);
  if (!scale) return;
  series.binary_resolution = axis.model.count_of(scale->instant_at(largest + series.binary_resolution)) -
                             axis.model.count_of(scale->instant_at(largest));
  if (is_widely_read(units, *scale)) {
    axis.stored = *scale;
    axis.stored_units = units;
  }
}

}  // namespace

void read_times(const NetcdfVariable& time, TimeAxis& axis, Times& series, bool may_have_gaps) {
  Vector all;
  time.read(std::nullopt, all);
  std::ranges::copy_if(all, std::back_inserter(series.times), [](double value) { return std::isfinite(value); });
  if (series.times.empty() || (series.times.size() < all.size() && !may_have_gaps))
    throw time.error("is empty or has missing values");
  decode_times(time, axis, series);
  auto next = series.times.begin();
  for (double& value : all) value = std::isfinite(value) ? *next++ : not_a_number;
  series.times = std::move(all);
}

}  // namespace sutgsf
