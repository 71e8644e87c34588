#include "sutgsf/grid/field.hpp"

#include <fmt/ranges.h>

#include <map>
#include <numbers>

#include "sutgsf/base/text.hpp"
#include "sutgsf/error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

bool has(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

double factor_of(const std::map<std::string, double>& factors, const std::string& units) {
  const auto found = factors.find(units.size() > 3 && units.ends_with('s') ? units.substr(0, units.size() - 1) : units);
  return found == factors.end() ? 0 : found->second;
}

/// Returns the vertical coordinate with the most dimensions, or null if there is none. True depths are thus preferred
/// to the terrain-following levels from which they are computed.
const Grid::Variable* find_levels(const Grid& grid) {
  const Grid::Variable* best = nullptr;
  for (const Grid::Variable& variable : grid.variables) {
    if (Vertical::of(variable) && (best == nullptr || variable.dimensions.size() > best->dimensions.size()))
      best = &variable;
  }
  return best;
}

const Grid::Variable* find_plane_axis(const Grid& grid, char letter) {
  const Grid::Variable* best = nullptr;
  for (const Grid::Variable& variable : grid.variables) {
    const std::string name = fold(variable.name);
    const bool named =
        (name[0] == letter && (name.size() <= 2 || name[1] == '_')) || name.ends_with(std::string{'_', letter});
    const bool marked = fold(variable.attribute("axis")) == std::string(1, letter) ||
                        variable.attribute("standard_name") == fmt::format("projection_{}_coordinate", letter);
    if ((named || marked) && !variable.dimensions.empty() &&
        (best == nullptr || variable.dimensions.size() > best->dimensions.size()))
      best = &variable;
  }
  return best;
}

Grid::Variable along(const Grid& grid, Index dimension) {
  const auto found = std::ranges::find(grid.variables, grid.dimensions[dimension].name, &Grid::Variable::name);
  Grid::Variable variable = found != grid.variables.end() ? *found : grid.indices(dimension);
  variable.name = grid.dimensions[dimension].name;
  return variable;
}

Grid::Variable in_degrees(Grid::Variable variable, double most) {
  const double factor = fold(variable.attribute("units")).starts_with("rad") ? 180 / std::numbers::pi : 1;
  for (double& value : variable.values) {
    value *= factor;
    if (std::abs(value) > most) value = std::abs(value) < most + 1e-4 ? std::copysign(most, value) : not_a_number;
  }
  return variable;
}

/// Returns the horizontal coordinates of the field's states, one state after another.
Lazy<double> positions_of(const Field& field) {
  std::vector<Lazy<double>> axes;
  for (const Grid::Variable& axis : field.axes.horizontal) {
    const Lazy<double>& values = axes.emplace_back(field.at_states(field.grid.in_each_cell(axis)));
    for (Index k = all_finite(axis.values) ? field.size() : 0; k < field.size(); ++k) {
      if (!std::isfinite(values[k]))
        throw InputError(fmt::format("{} has a value at {}, but no {} there", quote(field.name),
                                     field.describe_cell(field.cells[k]), quote(axis.name)));
    }
  }
  if (axes.empty()) return Lazy<double>::repeated(field.size(), 0);
  const Index count = std::ssize(axes);
  return {field.size() * count, [axes, count](Index at) { return axes[at % count][at / count]; }};
}

/// Returns the level of each of the field's states, in the units of `common`.
Lazy<double> levels_of(const Field& field, const Vertical& common) {
  const Axes& axes = field.axes;
  if (!axes.levels) return Lazy<double>::repeated(field.size(), not_a_number);
  const double factor =
      axes.vertical.sign() * (axes.vertical.unit > 0 && common.unit > 0 ? axes.vertical.unit / common.unit : 1);
  return field.at_states(field.grid.in_each_cell(*axes.levels)).map([factor](double level, Index /*k*/) {
    return factor * level;
  });
}

}  // namespace

std::optional<Vertical> Vertical::of(const Grid::Variable& variable) {
  static const std::map<std::string, double> lengths{
      {"m", 1}, {"meter", 1}, {"metre", 1}, {"cm", 0.01}, {"centimeter", 0.01}, {"km", 1e3}, {"kilometer", 1e3}};
  static const std::map<std::string, double> pressures{{"pa", 1},        {"hpa", 100},      {"mb", 100},
                                                       {"mbar", 100},    {"millibar", 100}, {"dbar", 1e4},
                                                       {"decibar", 1e4}, {"bar", 1e5}};
  const std::string units = fold(variable.attribute("units"));
  const std::string name = fold(variable.name);
  const std::string words = name + " " + variable.attribute("standard_name");
  const std::string positive = fold(variable.attribute("positive"));
  if (factor_of(pressures, units) > 0) return Vertical{Kind::pressure, factor_of(pressures, units)};
  if (positive == "down" || (positive.empty() && has(words, "depth")))
    return Vertical{Kind::depth, factor_of(lengths, units)};
  if (positive == "up" || has(words, "height") || has(words, "altitude"))
    return Vertical{Kind::height, factor_of(lengths, units)};
  if (has(words, "pressure")) return Vertical{Kind::pressure};
  const bool marked =
      fold(variable.attribute("axis")) == "z" || name == "z" || name.starts_with("lev") || name == "nav_lev";
  return marked ? std::optional(Vertical{Kind::other, factor_of(lengths, units)}) : std::nullopt;
}

Axes Axes::of(const Grid& grid) {
  Axes axes;
  axes.spherical = grid.latitude() != nullptr && grid.longitude() != nullptr;
  const Grid::Variable* y = find_plane_axis(grid, 'y');
  const Grid::Variable* x = find_plane_axis(grid, 'x');
  if (axes.spherical) {
    axes.horizontal = {in_degrees(*grid.latitude(), 90), in_degrees(*grid.longitude(), 1e4)};
  } else if (y != nullptr && x != nullptr) {
    axes.horizontal = {*y, *x};
  }
  std::vector<Index> left;
  for (Index d = 0; d < std::ssize(grid.dimensions); ++d) {
    const auto spans = [&](const Grid::Variable& variable) { return std::ranges::count(variable.dimensions, d) > 0; };
    if (grid.dimensions[d].length > 1 && std::ranges::none_of(axes.horizontal, spans)) left.push_back(d);
  }
  if (const Grid::Variable* levels = find_levels(grid)) {
    axes.levels = *levels;
    const auto found = std::ranges::find_first_of(left, levels->dimensions);
    if (found != left.end()) axes.level_dimension = *found;
    std::erase(left, axes.level_dimension);
  }
  if (!axes.horizontal.empty() && left.size() == 1 && axes.level_dimension < 0) {
    axes.levels = along(grid, left[0]);
    axes.level_dimension = left[0];
    left.clear();
  }
  if (!left.empty() && (!axes.horizontal.empty() || left.size() > 3))
    throw InputError(fmt::format("its dimension {} is neither horizontal nor vertical nor the time",
                                 quote(grid.dimensions[left[0]].name)));
  for (const Index d : left) axes.horizontal.push_back(along(grid, d));
  if (axes.levels) axes.vertical = Vertical::of(*axes.levels).value_or(Vertical{});
  return axes;
}

Lazy<double> Field::at_states(Lazy<double> by_cell) const {
  if (size() == by_cell.size()) return by_cell;
  return {size(), [by_cell = std::move(by_cell), own = cells](Index k) { return by_cell[own[k]]; }};
}

std::string Field::describe_cell(Index cell) const {
  std::vector<std::string> parts(grid.dimensions.size());
  for (std::size_t d = parts.size(); d-- > 0; cell /= grid.dimensions[d].length)
    parts[d] = fmt::format("{} {}", grid.dimensions[d].name, cell % grid.dimensions[d].length);
  return fmt::format("({})", fmt::join(parts, ", "));
}

const Field* field_named(const Fields& fields, const std::string& name) {
  auto found = std::ranges::find(fields, name, &Field::name);
  if (found == fields.end())
    found = std::ranges::find_if(fields, [&](const Field& field) { return fold(field.name) == fold(name); });
  return found == fields.end() ? nullptr : &*found;
}

std::vector<std::string> names_of(const Fields& fields) {
  std::vector<std::string> names(fields.size());
  std::ranges::transform(fields, names.begin(), &Field::name);
  return names;
}

Labels names_of_states(const Fields& fields) {
  Labels names;
  for (const Field& field : fields)
    field.size() == 1 ? names.add(field.name) : names.add_numbered(field.name + "_", field.size());
  return names;
}

Space coordinates_of(const Fields& fields) {
  const Axes& first = fields[0].axes;
  const auto deep = std::ranges::find_if(fields, [](const Field& field) { return field.axes.levels.has_value(); });
  std::vector<Lazy<double>> positions;
  std::vector<Lazy<double>> levels;
  for (const Field& field : fields) {
    const Axes& axes = field.axes;
    if (axes.spherical != first.spherical || axes.horizontal.size() != first.horizontal.size())
      throw InputError(fmt::format("{} and {} do not have the same kind of coordinates; name them in state.coordinates",
                                   quote(fields[0].name), quote(field.name)));
    positions.push_back(positions_of(field));
    if (deep != fields.end()) levels.push_back(levels_of(field, deep->axes.vertical));
  }
  return {.dimensions = std::max(static_cast<int>(first.horizontal.size()), 1),
          .states = Lazy<double>::joined(std::move(positions)),
          .spherical = first.spherical,
          .levels = Lazy<double>::joined(std::move(levels))};
}

}  // namespace sutgsf
