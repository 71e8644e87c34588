#pragma once

#include "sutgsf/grid/grid.hpp"
#include "sutgsf/io/case/section.hpp"

namespace sutgsf {

/// A vector or a matrix of a case that is given as {file, variable, record, fill}.
struct NetcdfField {
  /// For a matrix, one for each entry of the members' dimension, or else of the first. For a vector, one.
  std::vector<Lazy<double>> rows;
  /// Along a row, and down the rows.
  Grid grid = {};
  Grid row_grid = {};
};

NetcdfField read_netcdf_field(const Section& table, bool as_matrix);

}  // namespace sutgsf
