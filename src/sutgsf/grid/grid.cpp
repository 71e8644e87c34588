#include "sutgsf/grid/grid.hpp"

#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

/// CF knows them by their units or standard name; many files have only the variable's name.
const Grid::Variable* find_axis(const Grid& grid, const std::string& name, char direction) {
  const auto found = std::ranges::find_if(grid.variables, [&](const Grid::Variable& variable) {
    const std::string units = fold(variable.attribute("units"));
    const std::size_t word = units.find_first_not_of('_', units.starts_with("degrees") ? 7 : 6);
    return (units.starts_with("degree") && word != std::string::npos && units[word] == direction) ||
           variable.attribute("standard_name") == name || fold(variable.name) == name ||
           fold(variable.name) == name.substr(0, 3) || fold(variable.name) == "nav_" + name.substr(0, 3) ||
           (units.starts_with("rad") && fold(variable.name).find(name.substr(0, 3)) != std::string::npos);
  });
  return found == grid.variables.end() ? nullptr : &*found;
}

}  // namespace

std::string Grid::Variable::attribute(const std::string& key) const {
  const auto found = std::ranges::find(attributes, key, &std::pair<std::string, std::string>::first);
  return found == attributes.end() ? "" : found->second;
}

Index Grid::cells() const {
  Index count = 1;
  for (const Dimension& dimension : dimensions) count *= dimension.length;
  return count;
}

const Grid::Variable* Grid::latitude() const { return find_axis(*this, "latitude", 'n'); }
const Grid::Variable* Grid::longitude() const { return find_axis(*this, "longitude", 'e'); }

Grid::Variable Grid::indices(Index dimension) const {
  Variable variable{"", {dimension}, Vector(dimensions[dimension].length), {}};
  std::iota(variable.values.begin(), variable.values.end(), 0.0);
  return variable;
}

Vector Grid::in_each_cell(const Variable& variable) const {
  const bool radians =
      (&variable == latitude() || &variable == longitude()) && fold(variable.attribute("units")).starts_with("rad");
  const double most = &variable == latitude() ? 90 : std::numeric_limits<double>::infinity();
  Vector values(cells());
  std::vector<Index> position(dimensions.size());
  for (double& value : values) {
    Index at = 0;
    for (const Index d : variable.dimensions) at = at * dimensions[d].length + position[d];
    value = radians ? variable.values[at] * (180 / std::numbers::pi) : variable.values[at];
    if (std::abs(value) > most && std::abs(value) < most + 1e-4) value = std::copysign(most, value);  // a float's pole
    for (Index d = std::ssize(dimensions) - 1; d >= 0 && ++position[d] == dimensions[d].length; --d) position[d] = 0;
  }
  return values;
}

Coordinates Grid::coordinates() const {
  std::vector<Vector> axes;
  const bool spherical = latitude() != nullptr && longitude() != nullptr;
  if (spherical) axes = {in_each_cell(*latitude()), in_each_cell(*longitude())};
  for (Index d = 0; !spherical && d < std::ssize(dimensions); ++d) {
    if (dimensions[d].length == 1) continue;
    const auto found = std::ranges::find(variables, dimensions[d].name, &Variable::name);
    axes.push_back(found != variables.end() ? in_each_cell(*found) : in_each_cell(indices(d)));
  }
  const auto is_placed = [&](Index cell) {
    return std::ranges::none_of(axes, [&](const Vector& axis) { return std::isnan(axis[cell]); });
  };
  Index placed = 0;
  while (placed < cells() && !is_placed(placed)) ++placed;
  if (axes.empty() || axes.size() > 3 || placed == cells()) return {};

  Coordinates space{.dimensions = static_cast<int>(axes.size()), .spherical = spherical};
  for (Index cell = 0, count = cells(); cell < count; ++cell) {
    if (is_placed(cell)) placed = cell;
    for (const Vector& axis : axes) space.states.push_back(axis[placed]);
  }
  return space;
}

}  // namespace sutgsf
