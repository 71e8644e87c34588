#include "sutgsf/io/results/state_variables.hpp"

#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

bool is_name_of_results(const std::string& name, const Case& run_case) {
  const auto is = [&](std::initializer_list<std::string_view> names) { return std::ranges::count(names, name) > 0; };
  const bool has_parameters = run_case.system.states > run_case.system.model.own_states;
  return is({"time", "mean", "std", "component", "weight"}) ||
         std::ranges::count(diagnostic_names, name, &DiagnosticName::name) > 0 ||
         (run_case.twin && is({"truth", "rmse"})) ||
         (run_case.settings.smoother_lag && is({"smoothed_mean", "smoothed_std"})) ||
         (!run_case.forecast_times.empty() && is({"forecast_time", "forecast_mean", "forecast_std"})) ||
         (run_case.settings.report_mixture &&
          (is({"direction", "flat_state", "state_name"}) || name.starts_with("mixture_"))) ||
         (has_parameters && (name == "parameter" || name.starts_with("parameter_"))) ||
         (run_case.system.network->errors.independent &&
          is({"observation", "observation_name", "outlier_probability"}));
}

}  // namespace

StateVariables::StateVariables(NetcdfWriter& file, const Case& run_case) : file_(file), case_(run_case) {
  if (!run_case.grid) {
    dimensions_ = {flat_dimension()};
    coordinates_ = "state_name";
    return;
  }
  const Grid& grid = *run_case.grid;
  for (const Grid::Dimension& dimension : grid.dimensions)
    dimensions_.push_back(file.add_dimension(name_in_file(dimension.name), dimension.length));
  for (const Grid::Variable& variable : grid.variables) {
    std::vector<int> ids;
    ids.reserve(variable.dimensions.size());
    for (const Index d : variable.dimensions) ids.push_back(dimensions_[d]);
    coordinate_ids_.push_back(file.add_variable(name_in_file(variable.name), ids, variable.name));
    for (const auto& [key, text] : variable.attributes) file.set_attribute(coordinate_ids_.back(), key, text);
    const bool auxiliary = std::ranges::count(grid.dimensions, variable.name, &Grid::Dimension::name) == 0;
    if (auxiliary) coordinates_ += (coordinates_.empty() ? "" : " ") + name_in_file(variable.name);
  }
  const auto names = std::span(run_case.state_names).subspan(run_case.system.model.own_states);
  if (names.empty()) return;
  parameters_ = file.add_dimension("parameter", std::ssize(names));
  file.add_names("parameter_name", *parameters_, names);
}

/// A grid's name gives way to one of the results'. A file that an earlier release has begun keeps its names.
std::string StateVariables::name_in_file(const std::string& name) const {
  const std::string other = "grid_" + name;
  return is_name_of_results(name, case_) && !file_.lacks(other) ? other : name;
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

void StateVariables::Variable::write(NetcdfWriter& file, Index record, ConstSpan values) const {
  file.write(states, record, values);
  if (parameters) file.write(*parameters, record, values.last(parameters->shape.back()));
}

}  // namespace sutgsf
