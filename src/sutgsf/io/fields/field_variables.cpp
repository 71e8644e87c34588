#include "sutgsf/io/fields/field_variables.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

FieldVariables::FieldVariables(NetcdfWriter& file, const Fields& fields,
                               const std::function<std::string(const std::string&)>& rename)
    : file_(file) {
  std::map<std::string, int> dimensions;
  for (const Field& field : fields) {
    Placed& placed = placed_[field.name];
    for (const Grid::Dimension& dimension : field.grid.dimensions) {
      if (!dimensions.contains(dimension.name))
        dimensions[dimension.name] = file.add_dimension(rename(dimension.name), dimension.length);
      placed.dimensions.push_back(dimensions[dimension.name]);
    }
    for (const Grid::Variable& variable : field.grid.variables) {
      const bool auxiliary = std::ranges::count(field.grid.dimensions, variable.name, &Grid::Dimension::name) == 0;
      if (auxiliary) placed.coordinates += (placed.coordinates.empty() ? "" : " ") + rename(variable.name);
      if (coordinates_.contains(variable.name)) continue;
      std::vector<int> ids(variable.dimensions.size());
      std::ranges::transform(variable.dimensions, ids.begin(), [&](Index d) { return placed.dimensions[d]; });
      const int id = file.add_variable(rename(variable.name), ids, variable.name);
      for (const auto& [key, text] : variable.attributes) file.set_attribute(id, key, text);
      coordinates_[variable.name] = {id, &variable};
    }
  }
}

NetcdfWriter::Records FieldVariables::add(const Field& field, const std::string& name,
                                          std::optional<int> time_dimension, const std::string& meaning) {
  Placed placed = placed_.at(field.name);
  if (time_dimension) placed.dimensions.insert(placed.dimensions.begin(), *time_dimension);
  const NetcdfWriter::Records variable =
      time_dimension ? file_.add_records(name, placed.dimensions, meaning)
                     : NetcdfWriter::Records{file_.add_variable(name, placed.dimensions, meaning), {}};
  file_.set_attribute(variable.id, "_FillValue", not_a_number);
  if (!placed.coordinates.empty()) file_.set_attribute(variable.id, "coordinates", placed.coordinates);
  if (!field.grid.units.empty()) file_.set_attribute(variable.id, "units", field.grid.units);
  return variable;
}

void FieldVariables::write_coordinates() {
  for (const auto& [name, coordinate] : coordinates_) file_.write(coordinate.first, coordinate.second->values);
}

Pieces on_grid(const Field& field, Pieces state) {
  return [&field, state = std::move(state), filled = Vector()](Range cells) mutable {
    const Index first = field.cells.before(cells.first);
    const ConstSpan values = state({field.first + first, field.cells.before(cells.end()) - first});
    if (std::ssize(values) == cells.count) return values;
    filled.assign(cells.count, not_a_number);
    field.cells.for_each_run(cells, [&](Range run, Index k) {
      std::copy_n(&values[k - first], run.count, &filled[run.first - cells.first]);
    });
    return ConstSpan(filled);
  };
}

}  // namespace sutgsf
