#pragma once

#include <optional>

#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"

namespace sutgsf {

/// What estimates.nc says about each observed column.
class ObservationVariables {
 public:
  /// The values are there to be drawn, so a copy of a large data set is spared.
  static constexpr Index max_kept = 1000;

  ObservationVariables(NetcdfWriter& file, const Case& run_case, int time_dimension);

  void write_coordinates();
  bool wants_fit() const { return fit_.has_value(); }
  /// Values and fit are in the user's units.
  void write(Index record, ConstSpan values, ConstSpan fit, ConstSpan outlier_probability);

 private:
  NetcdfWriter& file_;
  const Case& case_;
  std::optional<NetcdfWriter::Records> outliers_, values_, fit_;
  std::optional<int> states_;
};

}  // namespace sutgsf
