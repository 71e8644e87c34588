#pragma once

#include "sutgsf/grid/grid.hpp"
#include "sutgsf/io/case/section.hpp"

namespace sutgsf {

/// A vector or a matrix of a case that is given as {file, variable, record, fill}.
struct NetcdfField {
  /// A vector has one row. A matrix has one for each entry of the members' dimension, or else of the first dimension.
  std::vector<Lazy<double>> rows;
  /// The grid of the entries within one row, and the grid of the dimension that numbers the rows.
  Grid grid = {};
  Grid row_grid = {};
};

NetcdfField read_netcdf_field(const Section& table, bool as_matrix);

}  // namespace sutgsf
