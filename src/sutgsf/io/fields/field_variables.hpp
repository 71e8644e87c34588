#pragma once

#include <functional>

#include "sutgsf/grid/field.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"

namespace sutgsf {

/// Variables on fields' grids, in a file being written. The grids share dimensions and coordinates of the same name.
class FieldVariables {
 public:
  /// Defines the dimensions and the coordinates, under the names that `rename` gives. The fields must outlive it.
  FieldVariables(NetcdfWriter& file, const Fields& fields,
                 const std::function<std::string(const std::string&)>& rename);

  NetcdfWriter::Records add(const Field& field, const std::string& name, std::optional<int> time_dimension,
                            const std::string& meaning);
  void write_coordinates();

 private:
  struct Placed {
    std::vector<int> dimensions;
    std::string coordinates;
  };

  NetcdfWriter& file_;
  /// Keyed by the field's name.
  std::map<std::string, Placed> placed_;
  std::map<std::string, std::pair<int, const Grid::Variable*>> coordinates_;
};

/// Returns the field's part of a state with one value for each cell of its grid, and NaN in the masked cells. The field
/// must outlive the result.
Pieces on_grid(const Field& field, Pieces state);

}  // namespace sutgsf
