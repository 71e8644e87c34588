#pragma once

#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

struct TimeDimension {
  Index dimension = 0;
  /// The time coordinate. It is absent if only the dimension's name identifies it as the time.
  std::optional<NetcdfVariable> coordinate = {};
};

/// Finds the variable's time dimension, by its coordinate's units, attributes or name, or by its own name.
std::optional<TimeDimension> find_time(const NetcdfVariable& variable);

/// Sets the times of `series` in the file's order, with their source and resolution. Times in CF units make `axis`
/// dated.
void read_times(const NetcdfVariable& time, TimeAxis& axis, Times& series, bool may_have_gaps = false);

}  // namespace sutgsf
