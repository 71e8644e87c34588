#include "sutgsf/io/results/state_variables.hpp"

#include <fmt/format.h>

#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/io/results/stored_estimates.hpp"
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
  if (!run_case.layout.fields.empty()) {
    fields_.emplace(file, run_case.layout.fields, [this](const std::string& name) { return name_in_file(name); });
  } else if (run_case.grid) {
    define_grid(*run_case.grid);
  } else {
    dimensions_ = {flat_dimension()};
    coordinates_ = "state_name";
    return;
  }
  const Index count = run_case.system.states - run_case.system.model.own_states;
  if (count == 0) return;
  parameters_ = file.add_dimension("parameter", count);
  file.add_names("parameter_name", *parameters_,
                 run_case.state_names.part({run_case.state_names.size() - count, count}));
}

void StateVariables::define_grid(const Grid& grid) {
  for (const Grid::Dimension& dimension : grid.dimensions)
    dimensions_.push_back(file_.add_dimension(name_in_file(dimension.name), dimension.length));
  for (const Grid::Variable& variable : grid.variables) {
    std::vector<int> ids;
    ids.reserve(variable.dimensions.size());
    for (const Index d : variable.dimensions) ids.push_back(dimensions_[d]);
    coordinate_ids_.push_back(file_.add_variable(name_in_file(variable.name), ids, variable.name));
    for (const auto& [key, text] : variable.attributes) file_.set_attribute(coordinate_ids_.back(), key, text);
    const bool auxiliary = std::ranges::count(grid.dimensions, variable.name, &Grid::Dimension::name) == 0;
    if (auxiliary) coordinates_ += (coordinates_.empty() ? "" : " ") + name_in_file(variable.name);
  }
}

/// A grid's name gets "grid_" in front if the results need that name themselves. A file that an earlier release has
/// begun keeps the names that it has.
std::string StateVariables::name_in_file(const std::string& name) const {
  const std::string other = "grid_" + name;
  return is_name_of_results(name, case_) && !file_.lacks(other) ? other : name;
}

int StateVariables::flat_dimension() {
  if (!flat_) {
    flat_ = file_.add_dimension(case_.grid || fields_ ? "flat_state" : "state", case_.system.states);
    file_.add_names("state_name", *flat_, case_.state_names);
  }
  return *flat_;
}

StateVariables::Variable StateVariables::add(const std::string& name, int time_dimension, const std::string& meaning) {
  Variable variable;
  if (fields_) {
    for (const Field& field : case_.layout.fields) {
      const std::string own = field.name + "_" + name;
      variable.parts.push_back({own,
                                fields_->add(field, own, time_dimension, fmt::format("{}: {}", field.name, meaning)),
                                field.first, &field});
    }
  } else {
    std::vector<int> dimensions = dimensions_;
    dimensions.insert(dimensions.begin(), time_dimension);
    variable.parts.push_back({name, file_.add_records(name, dimensions, meaning)});
    const int id = variable.parts[0].records.id;
    file_.set_attribute(id, "_FillValue", not_a_number);
    if (!coordinates_.empty()) file_.set_attribute(id, "coordinates", coordinates_);
    if (case_.grid && !case_.grid->units.empty()) file_.set_attribute(id, "units", case_.grid->units);
  }
  if (parameters_) {
    const std::string own = "parameter_" + name;
    variable.parts.push_back(
        {own, file_.add_records(own, {time_dimension, *parameters_}, meaning), case_.system.model.own_states});
    file_.set_attribute(variable.parts.back().records.id, "coordinates", "parameter_name");
  }
  return variable;
}

void StateVariables::write_coordinates() {
  if (fields_) fields_->write_coordinates();
  for (std::size_t v = 0; case_.grid && v < coordinate_ids_.size(); ++v)
    file_.write(coordinate_ids_[v], case_.grid->variables[v].values);
}

void StateVariables::Variable::write(NetcdfWriter& file, Index record, const Pieces& values,
                                     bool is_placeholder) const {
  for (const Part& part : parts) {
    const auto shifted = [&](Range piece) { return values({part.first + piece.first, piece.count}); };
    file.write(part.records, record, part.field != nullptr ? on_grid(*part.field, values) : shifted, is_placeholder);
  }
}

Vector StateVariables::Variable::read(const StoredEstimates& stored, Index record) const {
  Vector values;
  for (const Part& part : parts) {
    const Vector own = stored.values(part.name, record);
    if (part.field == nullptr) values.insert(values.end(), own.begin(), own.end());
    for (Index k = 0; part.field != nullptr && k < part.field->size(); ++k) values.push_back(own[part.field->cells[k]]);
  }
  return values;
}

}  // namespace sutgsf
