#pragma once

#include <string>
#include <vector>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/coordinates.hpp"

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
  /// Each null where it has none.
  const Variable* latitude() const;
  const Variable* longitude() const;
  /// A variable's value in each cell, in degrees where it is in radians.
  Vector in_each_cell(const Variable& variable) const;
  /// A cell's index along one dimension, as a variable.
  Variable indices(Index dimension) const;
  /// Latitude and longitude where it has them; otherwise the coordinates, or the indices, of up to three dimensions.
  /// Without states where it has more. A cell whose position is masked lies with the one before it, or after.
  Coordinates coordinates() const;
};

}  // namespace sutgsf
