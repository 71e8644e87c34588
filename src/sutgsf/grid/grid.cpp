#include "sutgsf/grid/grid.hpp"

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
           fold(variable.name) == name.substr(0, 3);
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

Coordinates Grid::coordinates() const {
  std::vector<Variable> axes;
  const Variable* latitude = find_axis(*this, "latitude", 'n');
  const Variable* longitude = find_axis(*this, "longitude", 'e');
  const bool spherical = latitude != nullptr && longitude != nullptr;
  if (spherical) axes = {*latitude, *longitude};
  for (Index d = 0; !spherical && d < std::ssize(dimensions); ++d) {
    if (dimensions[d].length == 1) continue;
    const auto found = std::ranges::find(variables, dimensions[d].name, &Variable::name);
    axes.push_back(found != variables.end() ? *found : Variable{"", {d}, {}, {}});
    for (Index i = std::ssize(axes.back().values); i < dimensions[d].length; ++i)
      axes.back().values.push_back(static_cast<double>(i));
  }
  if (axes.empty() || axes.size() > 3) return {};

  Coordinates space{.dimensions = static_cast<int>(axes.size()), .spherical = spherical};
  std::vector<Index> position(dimensions.size());
  for (Index cell = 0, count = cells(); cell < count; ++cell) {
    for (const Variable& axis : axes) {
      Index at = 0;
      for (const Index d : axis.dimensions) at = at * dimensions[d].length + position[d];
      space.states.push_back(axis.values[at]);
    }
    for (Index d = std::ssize(dimensions) - 1; d >= 0 && ++position[d] == dimensions[d].length; --d) position[d] = 0;
  }
  return space;
}

}  // namespace sutgsf
