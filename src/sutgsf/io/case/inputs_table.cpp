#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/case/series_keys.hpp"
#include "sutgsf/io/csv/csv_series.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void read_inputs(const Section& model, Draft& into) {
  if (!model.has("inputs")) return;
  CsvRequest request{.table = model.path_of("inputs")};
  if (model.is_table("inputs")) {
    Names keys = csv_keys;
    keys.insert(keys.end(), {"file", "time"});
    model.table("inputs").allow(keys);
    request = csv_request(model.table("inputs"));
  } else {
    request.path = model.get<std::filesystem::path>("inputs");
  }
  request.discrete_model = into.system.model.timing.discrete;
  if (into.observation_names.size() <= Case::most_observations_kept)
    request.input_columns = into.observation_names.all();
  TimeAxis axis = into.time_axis;
  into.inputs = read_csv_series(request, axis);
  Series& series = *into.inputs;
  if (axis.dated != into.time_axis.dated)
    throw model.error("inputs", "has dates, but the observations' times are plain numbers");
  pass_on_warnings(series, model, "inputs.");

  Inputs& inputs = into.system.model.inputs;
  inputs.times = series.times;
  inputs.values.resize(series.rows(), std::ssize(series.names));
  Vector values;
  Vector errors;
  for (Index row = 0; row < series.rows(); ++row) {
    series.read(row, values, errors);
    if (!all_finite(values))
      throw InputError(fmt::format("{}: an input is missing; the model needs every one", series.place(row)));
    std::ranges::copy(values, inputs.values.row(row).begin());
  }
  into.symbols.inputs = series.names.all();
}

}  // namespace sutgsf
