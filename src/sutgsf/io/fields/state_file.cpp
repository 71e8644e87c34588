#include "sutgsf/io/fields/state_file.hpp"

#include <fmt/core.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/fields/field_variables.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

bool is_same_grid(const Grid& given, const Grid& wanted) {
  const auto same_dimension = [](const Grid::Dimension& one, const Grid::Dimension& other) {
    return one.name == other.name && one.length == other.length && one.labels == other.labels;
  };
  const auto same_number = [](double one, double other) {
    return one == other || (std::isnan(one) && std::isnan(other));
  };
  return std::ranges::equal(given.dimensions, wanted.dimensions, same_dimension) &&
         std::ranges::all_of(given.variables, [&](const Grid::Variable& variable) {
           const auto other = std::ranges::find(wanted.variables, variable.name, &Grid::Variable::name);
           return other == wanted.variables.end() || std::ranges::equal(variable.values, other->values, same_number);
         });
}

std::string shape_of(const Grid& grid) {
  std::string shape;
  for (const Grid::Dimension& dimension : grid.dimensions)
    shape += fmt::format("{}{} {}", shape.empty() ? "" : ", ", dimension.name, dimension.length);
  return "(" + shape + ")";
}

/// Where the field's states are among the variable's cells. Empty where that is as in the field itself.
std::vector<Index> moved_cells(const NetcdfVariable& variable, const OneTime& time, const Field& field) {
  std::vector<std::string> places;
  places.reserve(field.axes.horizontal.size());
  for (const Grid::Variable& axis : field.axes.horizontal) places.push_back(axis.name);
  Grid grid = variable.grid(time.dimensions, places);
  // Levels that follow the sea's surface differ from member to member.
  if (field.axes.levels && field.axes.levels->dimensions.size() > 1)
    std::erase_if(grid.variables, [&](const Grid::Variable& one) { return one.name == field.axes.levels->name; });
  if (is_same_grid(grid, field.grid)) return {};
  const Matching matching = match_cells(grid, field.grid);
  if (grid.cells() != field.grid.cells() || !matching.doubt.empty()) {
    throw variable.error(fmt::format(
        "is on a different grid than the state: {}",
        matching.doubt.empty() ? fmt::format("it has {}, and the state {}", shape_of(grid), shape_of(field.grid))
                               : matching.doubt));
  }
  std::vector<Index> cells;
  for (Index k = 0; !matching.places.empty() && k < field.size(); ++k) cells.push_back(matching.places[field.cells[k]]);
  return cells;
}

void write_fields_alone(const fs::path& path, const Fields& fields, ConstSpan state) {
  NetcdfWriter file(path);
  file.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  FieldVariables variables(file, fields, [](const std::string& name) { return name; });
  std::vector<int> ids;
  ids.reserve(fields.size());
  for (const Field& field : fields) ids.push_back(variables.add(field, field.name, std::nullopt, field.name).id);
  file.end_definitions();
  variables.write_coordinates();
  Vector cells;
  for (std::size_t f = 0; f < fields.size(); ++f) file.write(ids[f], on_grid(fields[f], state, cells));
  file.close();
}

}  // namespace

OneTime one_time_of(const NetcdfVariable& variable, std::optional<Index> record) {
  OneTime one;
  const std::optional<TimeDimension> time = find_time(variable);
  for (Index d = 0; d < std::ssize(variable.dimensions()); ++d) {
    if (!time || time->dimension != d) one.dimensions.push_back(d);
  }
  if (!time) return one;
  const Index length = variable.dimensions()[time->dimension].length;
  const Index wanted = length == 1 ? 1 : record.value_or(0);
  if (wanted == 0 || wanted < -length || wanted > length)
    throw variable.error(
        fmt::format("has {} times; pick one with the key record, from 1 or backwards from -1", length));
  one.record = {time->dimension, wanted > 0 ? wanted - 1 : length + wanted};
  return one;
}

Index read_field(const NetcdfVariable& variable, std::optional<Index> record, const Field& field, Span states) {
  const OneTime time = one_time_of(variable, record);
  const std::vector<Index> moved = moved_cells(variable, time, field);
  Vector values;
  variable.read(time.record, values);
  for (Index k = 0; k < field.size(); ++k) {
    states[k] = values[moved.empty() ? field.cells[k] : moved[k]];
    if (!std::isfinite(states[k]))
      throw variable.error(fmt::format("is masked or not finite at {}, where the state has a cell",
                                       field.describe_cell(field.cells[k])));
  }
  return std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
}

void read_state(const fs::path& path, const StateLayout& layout, Span state) {
  for (std::size_t f = 0; f < layout.fields.size(); ++f) {
    const Field& field = layout.fields[f];
    const NetcdfVariable variable(path, field.name);
    const Index filled = read_field(variable, layout.record, field, state.subspan(field.first));
    if (!layout.filled.empty() && filled != layout.filled[f] && layout.filled[f] == field.size())
      throw variable.error(fmt::format("has {} cells that are not masked, but {} has {}", filled, layout.file.string(),
                                       layout.filled[f]));
  }
}

void write_state(const fs::path& path, const fs::path& original, const StateLayout& layout, ConstSpan state) {
  if (original.empty()) {
    write_fields_alone(path, layout.fields, state);
    return;
  }
  std::error_code error;
  fs::remove(path, error);
  if (!fs::copy_file(original, path, error))
    throw RunError(fmt::format("{}: cannot be written: {}", path.string(), error.message()));
  fs::permissions(path, fs::perms::owner_write, fs::perm_options::add);
  for (const Field& field : layout.fields) {
    const NetcdfVariable variable(path, field.name, true);
    const OneTime time = one_time_of(variable, layout.record);
    const std::vector<Index> moved = moved_cells(variable, time, field);
    variable.overwrite(time.record, moved.empty() ? field.cells : moved, state.subspan(field.first));
  }
}

}  // namespace sutgsf
