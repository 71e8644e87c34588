#include "sutgsf/io/results/observation_variables.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

bool takes_our_names(const Grid& grid) {
  const auto taken = [](const auto& part) { return part.name.starts_with("observation"); };
  return std::ranges::any_of(grid.dimensions, taken) || std::ranges::any_of(grid.variables, taken);
}

}  // namespace

ObservationVariables::ObservationVariables(NetcdfWriter& file, const Case& run_case, int time_dimension)
    : file_(file), case_(run_case) {
  const bool kept = run_case.system.network->size <= Case::most_observations_kept &&
                    !(run_case.grid && takes_our_names(*run_case.grid));
  const bool independent = run_case.system.network->errors.independent;
  if ((!kept && !independent) || run_case.lists) return;
  dimension_ = file.add_dimension("observation", run_case.system.network->size);
  file.add_names("observation_name", dimension_, run_case.observation_names);
  if (independent)
    outliers_ = add("outlier_probability", time_dimension, "chance that the error is not from the heaviest term");
  if (!kept) return;
  values_ = add("observation_value", time_dimension, "observed value");
  if (run_case.observed_states.empty()) return;
  states_ = file.add_variable("observation_state", {dimension_}, "state that is observed as it is, from 0, or -1");
  if (std::ranges::count(run_case.observed_states, -1) > 0)
    fit_ = add("observation_fit", time_dimension, "observation operator at the estimate");
}

NetcdfWriter::Records ObservationVariables::add(const std::string& name, int time_dimension,
                                                const std::string& meaning) {
  NetcdfWriter::Records variable = file_.add_records(name, {time_dimension, dimension_}, meaning);
  file_.set_attribute(variable.id, "coordinates", "observation_name");
  file_.set_attribute(variable.id, "_FillValue", not_a_number);
  return variable;
}

std::optional<Track::Layout> ObservationVariables::add_track(const std::string& prefix, int time_dimension,
                                                             const std::string& meaning) {
  if (!values_ || !case_.settings.report_observations || file_.lacks(prefix + "mean")) return std::nullopt;
  const auto variable = [&](const std::string& name, const std::string& what) {
    return StateVariables::Variable{{{name, add(name, time_dimension, what)}}};
  };
  return Track::Layout{variable(prefix + "mean", meaning),
                       variable(prefix + "std", "standard deviation of the " + meaning), case_.observation_names, true};
}

void ObservationVariables::write_coordinates() {
  if (states_) file_.write(*states_, Vector(case_.observed_states.begin(), case_.observed_states.end()));
}

void ObservationVariables::write(Index record, ConstSpan values, ConstSpan fit, ConstSpan outlier_probability) {
  if (outliers_) file_.write(*outliers_, record, outlier_probability);
  if (values_) file_.write(*values_, record, values);
  if (fit_) file_.write(*fit_, record, fit);
}

}  // namespace sutgsf
