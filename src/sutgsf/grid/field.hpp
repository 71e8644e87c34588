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
  /// In metres or pascals; zero where the units are not known.
  double unit = 0;

  /// Nothing for a variable that is not vertical.
  static std::optional<Vertical> of(const Grid::Variable& variable);
  double sign() const { return kind == Kind::height ? -1 : 1; }
};

/// Which of a grid's variables place its cells.
struct Axes {
  /// Latitude and longitude in degrees, or else y and x, or else one for each dimension.
  std::vector<Grid::Variable> horizontal = {};
  bool spherical = false;
  /// It has no dimensions where the whole field lies on one level.
  std::optional<Grid::Variable> levels = {};
  Vertical vertical = {};
  /// The dimension that the levels run along, or -1.
  Index level_dimension = -1;

  /// Throws InputError where they leave a dimension over.
  static Axes of(const Grid& grid);
};

/// One named variable of the state.
struct Field {
  std::string name;
  Grid grid = {};
  Axes axes = {};
  std::string standard_name = {};
  /// Its first state, and for each of its states the cell, in C order.
  Index first = 0;
  Cells cells = {};

  Index size() const { return cells.size(); }
  /// Of values by cell, those of its states.
  Lazy<double> at_states(Lazy<double> by_cell) const;
  /// Such as "(depth 3, lat 0, lon 7)", counted from 0.
  std::string describe_cell(Index cell) const;
};

using Fields = std::vector<Field>;

/// Whatever the letter case. Null where there is none.
const Field* field_named(const Fields& fields, const std::string& name);
std::vector<std::string> names_of(const Fields& fields);
/// Such as "theta_17", counted from 1 within each field; a field's own name where it has one state.
Labels names_of_states(const Fields& fields);

/// Of all their states. Throws InputError where the fields do not lie in one space, or a state has no position.
Space coordinates_of(const Fields& fields);

}  // namespace sutgsf
