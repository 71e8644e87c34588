#pragma once

#include <filesystem>
#include <memory>

#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

struct NetcdfRequest {
  std::filesystem::path path;
  std::vector<std::string> variables;
  /// With the error sizes: none, or one of the same shape for each.
  std::vector<std::string> error_variables = {};
  /// The time's variable, where its attributes do not show it.
  std::optional<std::string> time = {};
  /// The values are named after their variables. Otherwise the one variable gives the series its grid.
  bool by_name = false;
  /// Unpacked values that mean "missing", beside those that the file declares.
  Vector missing_numbers = {};
};

/// Reads the times now, and each record when it is asked for. CF times make `axis` dated. Throws InputError.
std::unique_ptr<Series> open_netcdf_series(const NetcdfRequest& request, TimeAxis& axis);

}  // namespace sutgsf
