#pragma once

#include <filesystem>
#include <memory>

#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

struct NetcdfRequest {
  std::filesystem::path path;
  /// Time is its first dimension.
  std::string variable;
  /// One of the same shape, with the error sizes.
  std::optional<std::string> error_variable = {};
  /// Unpacked values that mean "missing", beside those that the file declares.
  Vector missing_numbers = {};
};

/// Reads the times now, and each record when it is asked for. CF times make `axis` dated. Throws InputError.
std::unique_ptr<Series> open_netcdf_series(const NetcdfRequest& request, TimeAxis& axis);

}  // namespace sutgsf
