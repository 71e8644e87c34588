#pragma once

#include <optional>

#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"
#include "sutgsf/io/results/track.hpp"

namespace sutgsf {

/// What estimates.nc says about each observed column.
class ObservationVariables {
 public:
  ObservationVariables(NetcdfWriter& file, const Case& run_case, int time_dimension);

  /// Defines the variables for a mean and a standard deviation of each column. Returns nothing if the file is to have
  /// no predictions of the observations.
  std::optional<Track::Layout> add_track(const std::string& prefix, int time_dimension, const std::string& meaning);
  void write_coordinates();
  bool wants_fit() const { return fit_.has_value(); }
  /// Values and fit are in the user's units.
  void write(Index record, ConstSpan values, ConstSpan fit, ConstSpan outlier_probability);

 private:
  NetcdfWriter::Records add(const std::string& name, int time_dimension, const std::string& meaning);

  NetcdfWriter& file_;
  const Case& case_;
  std::optional<NetcdfWriter::Records> outliers_, values_, fit_;
  std::optional<int> states_;
  int dimension_ = -1;
};

}  // namespace sutgsf
