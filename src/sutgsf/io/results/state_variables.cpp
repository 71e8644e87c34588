#include "sutgsf/io/results/state_variables.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

StateVariables::StateVariables(NetcdfWriter& file, const Case& run_case) : file_(file), case_(run_case) {
  if (!run_case.grid) {
    dimensions_ = {flat_dimension()};
    coordinates_ = "state_name";
    return;
  }
  const Grid& grid = *run_case.grid;
  for (const Grid::Dimension& dimension : grid.dimensions)
    dimensions_.push_back(file.add_dimension(dimension.name, dimension.length));
  for (const Grid::Variable& variable : grid.variables) {
    std::vector<int> ids;
    ids.reserve(variable.dimensions.size());
    for (const Index d : variable.dimensions) ids.push_back(dimensions_[d]);
    coordinate_ids_.push_back(file.add_variable(variable.name, ids, variable.name));
    for (const auto& [key, text] : variable.attributes) file.set_attribute(coordinate_ids_.back(), key, text);
    const bool auxiliary = std::ranges::count(grid.dimensions, variable.name, &Grid::Dimension::name) == 0;
    if (auxiliary) coordinates_ += (coordinates_.empty() ? "" : " ") + variable.name;
  }
  const auto names = std::span(run_case.state_names).subspan(run_case.system.model.own_states);
  if (names.empty()) return;
  parameters_ = file.add_dimension("parameter", std::ssize(names));
  file.add_names("parameter_name", *parameters_, names);
}

int StateVariables::flat_dimension() {
  if (!flat_) {
    flat_ = file_.add_dimension(case_.grid ? "flat_state" : "state", case_.system.states);
    file_.add_names("state_name", *flat_, case_.state_names);
  }
  return *flat_;
}

StateVariables::Variable StateVariables::add(const std::string& name, int time_dimension, const std::string& meaning) {
  std::vector<int> dimensions = dimensions_;
  dimensions.insert(dimensions.begin(), time_dimension);
  Variable variable{file_.add_records(name, dimensions, meaning), {}};
  file_.set_attribute(variable.states.id, "_FillValue", not_a_number);
  if (!coordinates_.empty()) file_.set_attribute(variable.states.id, "coordinates", coordinates_);
  if (case_.grid && !case_.grid->units.empty()) file_.set_attribute(variable.states.id, "units", case_.grid->units);
  if (parameters_) {
    variable.parameters = file_.add_records("parameter_" + name, {time_dimension, *parameters_}, meaning);
    file_.set_attribute(variable.parameters->id, "coordinates", "parameter_name");
  }
  return variable;
}

void StateVariables::write_coordinates() {
  for (std::size_t v = 0; case_.grid && v < coordinate_ids_.size(); ++v)
    file_.write(coordinate_ids_[v], case_.grid->variables[v].values);
}

void StateVariables::write(const Variable& variable, Index record, ConstSpan values) {
  file_.write(variable.states, record, values);
  if (variable.parameters) file_.write(*variable.parameters, record, values.subspan(case_.system.model.own_states));
}

}  // namespace sutgsf
