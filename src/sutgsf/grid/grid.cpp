#include "sutgsf/grid/grid.hpp"

#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

/// Finds latitude or longitude. CF identifies them by units or standard name, but many files have only the variable's
/// name.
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

bool has_gaps(const Grid::Variable& variable) {
  return std::ranges::any_of(variable.values, [](double value) { return std::isnan(value); });
}

}  // namespace

bool Grid::is_same_as(const Grid& other) const {
  const auto same_dimension = [](const Dimension& one, const Dimension& two) {
    return one.name == two.name && one.length == two.length && one.labels == two.labels;
  };
  const auto same_number = [](double one, double two) { return one == two || (std::isnan(one) && std::isnan(two)); };
  return std::ranges::equal(dimensions, other.dimensions, same_dimension) &&
         std::ranges::all_of(variables, [&](const Variable& variable) {
           const auto match = std::ranges::find(other.variables, variable.name, &Variable::name);
           return match == other.variables.end() || std::ranges::equal(variable.values, match->values, same_number);
         });
}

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

Lazy<Index> Grid::places_along(const std::vector<Index>& kept) const {
  std::vector<std::pair<Index, Index>> strides_and_lengths;
  for (const Index d : kept) {
    Index stride = 1;
    for (std::size_t later = d + 1; later < dimensions.size(); ++later) stride *= dimensions[later].length;
    strides_and_lengths.emplace_back(stride, dimensions[d].length);
  }
  return {cells(), [strides_and_lengths](Index cell) {
            Index place = 0;
            for (const auto& [stride, length] : strides_and_lengths) place = place * length + cell / stride % length;
            return place;
          }};
}

Lazy<double> Grid::in_each_cell(const Variable& variable) const {
  const bool radians =
      (&variable == latitude() || &variable == longitude()) && fold(variable.attribute("units")).starts_with("rad");
  const double most = &variable == latitude() ? 90 : std::numeric_limits<double>::infinity();
  Vector values = variable.values;
  for (double& value : values) {
    if (radians) value *= 180 / std::numbers::pi;
    // Single precision can put a pole just beyond 90 degrees.
    if (std::abs(value) > most && std::abs(value) < most + 1e-4) value = std::copysign(most, value);
  }
  return {cells(), [values = std::move(values), places = places_along(variable.dimensions)](Index cell) {
            return values[places[cell]];
          }};
}

Space Grid::coordinates() const {
  std::vector<Lazy<double>> axes;
  const bool spherical = latitude() != nullptr && longitude() != nullptr;
  if (spherical) axes = {in_each_cell(*latitude()), in_each_cell(*longitude())};
  for (Index d = 0; !spherical && d < std::ssize(dimensions); ++d) {
    if (dimensions[d].length == 1) continue;
    const auto found = std::ranges::find(variables, dimensions[d].name, &Variable::name);
    axes.push_back(found != variables.end() ? in_each_cell(*found) : in_each_cell(indices(d)));
  }
  const auto is_placed = [&](Index cell) {
    return std::ranges::none_of(axes, [&](const Lazy<double>& axis) { return std::isnan(axis[cell]); });
  };
  Index placed = 0;
  while (placed < cells() && !is_placed(placed)) ++placed;
  if (axes.empty() || axes.size() > 3 || placed == cells()) return {};

  Space space{.dimensions = static_cast<int>(axes.size()), .spherical = spherical};
  if (std::ranges::none_of(variables, has_gaps)) {
    const Index count = space.dimensions;
    space.states = {cells() * count, [axes, count](Index at) { return axes[at % count][at / count]; }};
    return space;
  }
  for (Index cell = 0, count = cells(); cell < count; ++cell) {
    if (is_placed(cell)) placed = cell;
    for (const Lazy<double>& axis : axes) space.states.held().push_back(axis[placed]);
  }
  return space;
}

}  // namespace sutgsf
