#include "sutgsf/io/netcdf/netcdf_series.hpp"

#include <fmt/core.h>

#include <numeric>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/io/time/dates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// From units such as "hours since 1-1-1 00:00:0.0".
TimeScale read_time_scale(const NetcdfVariable& time, const std::string& units, std::size_t since) {
  const std::string calendar_name = fold(time.text_attribute("calendar"));
  const std::optional<Calendar> calendar = calendar_name.empty() ? Calendar::standard : calendar_named(calendar_name);
  if (!calendar) throw time.error(fmt::format("its calendar {} is not one of CF's", quote(calendar_name)));
  const std::optional<TimeUnit> unit = time_unit_named(fold(units.substr(0, since)));
  const std::optional<Instant> origin = parse_date(std::string(trim(units.substr(since + 7))), "%Y-%m-%d", *calendar);
  if (!unit || !origin)
    throw time.error(fmt::format("its units {} are not like 'days since 2000-01-01'", quote(units)));
  return {*unit, *origin, *calendar};
}

/// A float 0.1 means 0.1, and must stay on a model's grid.
double without_float_noise(double value) { return std::stod(fmt::format("{}", static_cast<float>(value))); }

Vector read_times(const NetcdfVariable& variable, TimeAxis& axis) {
  const Grid::Dimension& dimension = variable.dimensions().front();
  const std::optional<NetcdfVariable> time = variable.sibling(dimension.name);
  if (!time || time->dimensions().size() != 1 || time->dimensions()[0].name != dimension.name) {
    throw variable.error(fmt::format(
        "its first dimension, {}, must be the time and have a coordinate variable of numbers", quote(dimension.name)));
  }
  const std::string units = time->text_attribute("units");
  const std::string role = fold(time->text_attribute("axis"));
  if (units.starts_with("degree") || (!role.empty() && role != "t")) {
    throw variable.error(fmt::format("its first dimension must be the time, but {} is a place", quote(dimension.name)));
  }
  Vector times;
  time->read(std::nullopt, times);
  if (times.empty() || !all_finite(times)) throw time->error("is empty or has missing values");
  if (time->single_precision()) {
    for (double& value : times) value = std::abs(value) < 1e5 ? without_float_noise(value) : value;
  }
  const std::size_t since = fold(units).find(" since ");
  if (since == std::string::npos) return times;

  const TimeScale scale = read_time_scale(*time, std::string(trim(units)), since);
  std::vector<Instant> instants;
  instants.reserve(times.size());
  for (const double count : times) {
    instants.push_back(std::round(1e6 * scale.instant_at(count)) / 1e6);
    if (std::abs(instants.back()) > 8e11)
      throw time->error(fmt::format("{} {} is more than 25,000 years away", count, units));
  }
  times = axis.adopt(instants, scale.calendar);
  if (scale.unit.months == 0) {  // xarray cannot decode months, so those keep the axis's own days
    axis.stored = scale;
    axis.stored_units = units;
  }
  return times;
}

class NetcdfSeries final : public Series {
 public:
  NetcdfSeries(const NetcdfRequest& request, TimeAxis& axis)
      : request_(request), values_(request.path, request.variable) {
    if (values_.dimensions().empty()) throw values_.error("has no time dimension");
    grid = values_.grid(1);
    times = read_times(values_, axis);
    sort_by_time();
    for (Index cell = 1, cells = grid->cells(); cell <= cells; ++cell) names.push_back(fmt::format("y{}", cell));
    if (!request.error_variable) return;
    errors_.emplace(request.path, *request.error_variable);
    if (!std::ranges::equal(errors_->dimensions(), values_.dimensions(), {}, &Grid::Dimension::name,
                            &Grid::Dimension::name)) {
      throw errors_->error(fmt::format("must have the dimensions of {}", quote(request.variable)));
    }
  }

  void read(Index row, Vector& values, Vector& errors) override {
    values_.read(position_in_file(row), values);
    for (const double missing : request_.missing_numbers) {
      const bool single = values_.single_precision() && std::abs(missing) <= std::numeric_limits<float>::max();
      std::ranges::replace(values, single ? static_cast<float>(missing) : missing, not_a_number);
    }
    if (errors_) errors_->read(position_in_file(row), errors);
  }

  std::string place(Index row) const override {
    return fmt::format("{}: record {}", request_.path.string(), position_in_file(row) + 1);
  }

 private:
  NetcdfRequest request_;
  NetcdfVariable values_;
  std::optional<NetcdfVariable> errors_;
};

}  // namespace

std::unique_ptr<Series> open_netcdf_series(const NetcdfRequest& request, TimeAxis& axis) {
  return std::make_unique<NetcdfSeries>(request, axis);
}

}  // namespace sutgsf
