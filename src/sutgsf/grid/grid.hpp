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
    /// Where its coordinate is text.
    std::vector<std::string> labels = {};
  };

  struct Variable {
    std::string name;
    /// Places in `Grid::dimensions`.
    std::vector<Index> dimensions;
    Vector values;
    std::vector<std::pair<std::string, std::string>> attributes;

    std::string attribute(const std::string& key) const;
  };

  std::vector<Dimension> dimensions;
  std::vector<Variable> variables;
  /// Of the data on it.
  std::string units;

  Index cells() const;
  /// It has the same dimensions, and the same values in any variable of the same name.
  bool is_same_as(const Grid& other) const;
  /// Each null where it has none.
  const Variable* latitude() const;
  const Variable* longitude() const;
  /// A variable's value in each cell, in degrees where it is in radians.
  Lazy<double> in_each_cell(const Variable& variable) const;
  /// For each cell, its place in C order over these dimensions alone.
  Lazy<Index> places_along(const std::vector<Index>& kept) const;
  /// A cell's index along one dimension, as a variable.
  Variable indices(Index dimension) const;
  /// Latitude and longitude where it has them; otherwise the coordinates, or the indices, of up to three dimensions.
  /// Without states where it has more. A cell whose position is masked lies with the one before it, or after.
  Space coordinates() const;
};

}  // namespace sutgsf
