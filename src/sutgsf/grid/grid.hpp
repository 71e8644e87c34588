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
  /// Latitude and longitude where it has them; otherwise the coordinates, or the indices, of up to three dimensions.
  /// Without states where it has more.
  Coordinates coordinates() const;
};

}  // namespace sutgsf
