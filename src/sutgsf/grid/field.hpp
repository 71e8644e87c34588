#pragma once

#include <cstdint>
#include <optional>

#include "sutgsf/base/labels.hpp"
#include "sutgsf/grid/cells.hpp"
#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// What a vertical coordinate measures. Levels in the filter grow downwards.
struct Vertical {
  enum class Kind : std::uint8_t { other, depth, height, pressure };

  Kind kind = Kind::other;
  /// The coordinate's unit in metres or pascals, or zero if the unit is not known.
  double unit = 0;

  /// Returns nothing if the variable is not a vertical coordinate.
  static std::optional<Vertical> of(const Grid::Variable& variable);
  double sign() const { return kind == Kind::height ? -1 : 1; }
};

/// The variables of a grid that give the positions of its cells.
struct Axes {
  /// Latitude and longitude in degrees, or else y and x, or else one coordinate for each dimension.
  std::vector<Grid::Variable> horizontal = {};
  bool spherical = false;
  /// The vertical coordinate, if there is one. It has no dimensions if the whole field lies on one level.
  std::optional<Grid::Variable> levels = {};
  Vertical vertical = {};
  /// The dimension that the levels run along, or -1.
  Index level_dimension = -1;

  /// Throws InputError if a dimension of the grid is neither horizontal nor vertical.
  static Axes of(const Grid& grid);
};

/// One named variable of the state.
struct Field {
  std::string name;
  Grid grid = {};
  Axes axes = {};
  std::string standard_name = {};
  /// The index of the field's first state in the state vector, and the grid cell of each of its states, in C order.
  Index first = 0;
  Cells cells = {};

  Index size() const { return cells.size(); }
  /// Takes one value for each cell of the grid, and returns the values at the cells that are states.
  Lazy<double> at_states(Lazy<double> by_cell) const;
  /// Returns a cell's indices for a message, counted from 0, such as "(depth 3, lat 0, lon 7)".
  std::string describe_cell(Index cell) const;
};

using Fields = std::vector<Field>;

/// Finds a field by name, ignoring letter case. Returns null if there is none.
const Field* field_named(const Fields& fields, const std::string& name);
std::vector<std::string> names_of(const Fields& fields);
/// Returns names such as "theta_17", counted from 1 within each field. A field with one state gives it its own name.
Labels names_of_states(const Fields& fields);

/// Returns the positions of all the fields' states. Throws InputError if the fields have different kinds of
/// coordinates, or a state has no position.
Space coordinates_of(const Fields& fields);

}  // namespace sutgsf
