#pragma once

#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

struct TimeDimension {
  Index dimension = 0;
  /// Absent where only the dimension's name says that it is the time.
  std::optional<NetcdfVariable> coordinate = {};
};

/// The dimension that its coordinate's units, attributes or name show to be the time.
std::optional<TimeDimension> find_time(const NetcdfVariable& variable);

/// Sets the series's times in the file's order, with their source and resolution. CF times make `axis` dated.
void read_times(const NetcdfVariable& time, TimeAxis& axis, Times& series, bool may_have_gaps = false);

}  // namespace sutgsf
