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
  const bool kept = run_case.system.network->size <= max_kept && !(run_case.grid && takes_our_names(*run_case.grid));
  const bool independent = run_case.system.network->errors.independent;
  if (!kept && !independent) return;
  const int observation = file.add_dimension("observation", run_case.system.network->size);
  file.add_names("observation_name", observation, run_case.observation_names);
  const auto add = [&](const char* name, const char* meaning) {
    NetcdfWriter::Records variable = file.add_records(name, {time_dimension, observation}, meaning);
    file.set_attribute(variable.id, "coordinates", "observation_name");
    file.set_attribute(variable.id, "_FillValue", not_a_number);
    return variable;
  };
  if (independent) outliers_ = add("outlier_probability", "chance that the error is not from the heaviest term");
  if (!kept) return;
  values_ = add("observation_value", "observed value");
  if (run_case.observed_states.empty()) return;
  states_ = file.add_variable("observation_state", {observation}, "state that is observed as it is, from 0, or -1");
  if (std::ranges::count(run_case.observed_states, -1) > 0)
    fit_ = add("observation_fit", "observation operator at the estimate");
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
