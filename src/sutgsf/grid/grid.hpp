#pragma once

#include <string>
#include <vector>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/grid/space.hpp"

namespace sutgsf {

/// The dimensions and coordinates of a netCDF variable's cells.
struct Grid {
  struct Dimension {
    std::string name;
    Index length = 0;
    /// The name of each entry, if the dimension's coordinate is text. Otherwise empty.
    std::vector<std::string> labels = {};
  };

  struct Variable {
    std::string name;
    /// Indices into `Grid::dimensions`.
    std::vector<Index> dimensions;
    Vector values;
    std::vector<std::pair<std::string, std::string>> attributes;

    std::string attribute(const std::string& key) const;
  };

  std::vector<Dimension> dimensions;
  std::vector<Variable> variables;
  /// The units of the data on this grid.
  std::string units;

  Index cells() const;
  /// Whether both grids have the same dimensions, and the same values in all variables that share a name.
  bool is_same_as(const Grid& other) const;
  /// Each returns null if the grid has no such variable.
  const Variable* latitude() const;
  const Variable* longitude() const;
  /// Returns a variable's value in each cell. A latitude or longitude in radians is converted to degrees.
  Lazy<double> in_each_cell(const Variable& variable) const;
  /// Returns, for each cell, its index in C order over the `kept` dimensions alone.
  Lazy<Index> places_along(const std::vector<Index>& kept) const;
  /// Returns a coordinate variable with the values 0, 1, ... along one dimension.
  Variable indices(Index dimension) const;
  /// Returns the cells' positions: latitude and longitude if the grid has them, and otherwise the coordinates, or the
  /// indices, of up to three dimensions. With more dimensions the result has no states. A cell whose position is masked
  /// takes that of the last unmasked cell before it, or else of the first one after it.
  Space coordinates() const;
};

}  // namespace sutgsf
