#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/case/series_keys.hpp"
#include "sutgsf/io/csv/csv_series.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/io/netcdf/netcdf_series.hpp"
#include "sutgsf/io/time/time_units.hpp"

namespace sutgsf {
namespace {

void refuse(const Section& table, const Names& keys, const char* cause) {
  for (const std::string& key : keys) {
    if (table.has(key)) throw table.error(key, cause);
  }
}

std::unique_ptr<Series> read_csv(const Section& table, const Section& noise, Draft& into) {
  refuse(table, {"variable"}, "belongs to a netCDF file, and this is not one");
  CsvRequest request = csv_request(table);
  const Names formulas = table.has("expressions") ? table.table("expressions").keys() : Names();
  if (request.columns.empty() && request.header != false) {
    for (const std::string& name : formulas) request.columns.push_back({name});
  }
  request.likely_names = formulas.empty() ? into.state_names.all() : formulas;
  if (table.is_list("matrix")) request.series_count = std::ssize(table.rows_of_numbers("matrix"));
  if (table.is_text("matrix")) request.series_count = std::ssize(read_rows(table, "matrix", {}, {}));
  if (table.has("from_model")) request.series_count = INT64_MAX;
  request.discrete_model = into.system.model.timing.discrete;
  if (const Section model = into.document.root().table("model"); model.is_table("inputs")) {
    for (const Column& column : csv_request(model.table("inputs")).columns)
      request.input_columns.push_back(column.name);
  }
  read_missing(table, request.missing_numbers, request.missing_words);
  if (noise.is_table("std_from")) {
    request.columns_with_errors = noise.table("std_from").keys();
    for (const std::string& name : request.columns_with_errors)
      request.error_columns.push_back(noise.table("std_from").get<std::string>(name));
  } else if (noise.has("std_from")) {
    request.error_columns = noise.get<Names>("std_from");
  }
  return read_csv_series(request, into.time_axis);
}

std::unique_ptr<Series> read_netcdf(const Section& table, const Section& noise, Draft& into) {
  refuse(table, csv_keys, "belongs to a CSV file, and this one is netCDF");
  NetcdfRequest request{table.get<std::filesystem::path>("file"), table.get<Names>("variable"),
                        noise.find<Names>("std_from").value_or(Names()), table.find<std::string>("time"),
                        table.is_list("variable")};
  if (!request.error_variables.empty() && request.error_variables.size() != request.variables.size())
    throw noise.error("std_from", fmt::format("names {} variables, but {} are observed", request.error_variables.size(),
                                              request.variables.size()));
  Names words;
  read_missing(table, request.missing_numbers, words);
  if (!words.empty()) throw table.error("missing", "a netCDF variable holds numbers, not words");
  return open_netcdf_series(request, into.time_axis);
}

/// What the filter would refuse in the middle of a run. A netCDF file is read twice only where it has to be.
void check_values(Draft& read, bool has_errors) {
  Lazy<double> values;
  Lazy<double> errors;
  for (Index row = 0; (read.logarithmic || has_errors) && row < read.series->rows(); ++row) {
    read.series->open(row, values, errors);
    for (Index j = 0; j < values.size(); ++j) {
      const auto fault = [&](const std::string& cause) {
        return InputError(
            fmt::format("{}: {} of {} {}", read.series->place(row), values[j], quote(read.series->names[j]), cause));
      };
      if (read.logarithmic && values[j] <= 0) throw fault("has no logarithm, which transform = \"log\" needs");
      if (has_errors && !std::isnan(values[j]) && !(errors[j] > 0 && std::isfinite(errors[j]))) {
        throw fault(fmt::format("has the error size {} under std_from, which must be above 0", errors[j]));
      }
    }
  }
}

/// The `columns`, the operator's rows, or every stride-th state.
Labels names_without_file(const Section& table, const Labels& states, Index stride) {
  refuse(table,
         {"file", "time", "time_format", "missing", "decimal", "variable", "where", "header", "comments", "layout"},
         table.has("file") ? "belongs to a file of observations, but [twin] simulates them: remove one"
                           : "belongs to a file of observations, and there is none");
  if (table.has("columns") || table.find<bool>("from_model").value_or(false)) return table.get<Names>("columns");
  if (table.has("expressions")) return table.table("expressions").keys();
  if (!table.has("matrix")) return states.part({0, states.size()}, stride);
  Labels names;
  names.add_numbered("y", std::ssize(read_rows(table, "matrix", {}, {})));
  return names;
}

Index read_stride(const Section& twin, const Section& table, Index states) {
  if (table.find<bool>("from_model").value_or(false) || table.has("matrix") || table.has("expressions") ||
      table.has("columns")) {
    refuse(twin, {"stride"}, "cannot be given together with an operator or columns");
    return 1;
  }
  const Index stride = twin.get_or<std::int64_t>("stride", 1);
  require(stride >= 1 && stride <= states, "twin.stride", stride, "from 1 to the number of states");
  return stride;
}

}  // namespace

TwinPlan read_twin(const Section& twin, const Timing& timing) {
  constexpr Index max_cycles = 1'000'000'000;
  twin.allow({"cycles", "interval", "stride", "spin_up", "burn_in", "observe_every", "members", "members_seed",
              "climate", "tracks", "track_points"});
  const TwinPlan plan{.cycles = twin.get<std::int64_t>("cycles"),
                      .interval = twin.get_or("interval", timing.dt.value_or(1)),
                      .spin_up = twin.get_or("spin_up", 0.0),
                      .burn_in = twin.get_or<std::int64_t>("burn_in", 0),
                      .observe_every = twin.get_or<std::int64_t>("observe_every", 1),
                      .members = twin.find<std::int64_t>("members").value_or(0),
                      .members_seed = twin.find<std::int64_t>("members_seed"),
                      .climate = twin.find<double>("climate").value_or(0)};
  require(plan.cycles >= 1 && plan.cycles <= max_cycles, "twin.cycles", plan.cycles,
          fmt::format("from 1 to {}", max_cycles));
  require(plan.interval > 0, "twin.interval", plan.interval, "above 0");
  require(plan.spin_up >= 0 && plan.spin_up / plan.interval <= static_cast<double>(Timing::max_steps), "twin.spin_up",
          plan.spin_up, fmt::format("from 0 to {} intervals", Timing::max_steps));
  require(plan.burn_in >= 0 && plan.burn_in < plan.cycles, "twin.burn_in", plan.burn_in,
          "from 0 to one less than cycles");
  require(plan.observe_every >= 1, "twin.observe_every", plan.observe_every, "at least 1");
  require(!twin.has("members") || (plan.members >= 2 && plan.members <= 1000), "twin.members", plan.members,
          "from 2 to 1000");
  if (!twin.has("members")) refuse(twin, {"members_seed", "climate"}, "needs members");
  if (!twin.has("tracks")) refuse(twin, {"track_points"}, "needs tracks");
  if (twin.has("tracks") && (twin.has("stride") || plan.observe_every > 1))
    throw twin.error("tracks", "cannot be given together with stride or observe_every");
  if (twin.has("climate"))
    require(plan.climate > 0 && plan.climate / plan.interval <= 1e7, "twin.climate", plan.climate,
            "above 0, and at most 1e7 intervals");
  return plan;
}

void read_time_unit(const Section& model, TimeAxis& axis) {
  if (model.has("time_unit") && !model.is_text("time_unit")) {
    const auto seconds = model.get<double>("time_unit");
    require(seconds >= 1e-9 && seconds <= 1e12, model.path_of("time_unit"), seconds,
            "a name, or from 1e-9 to 1e12 seconds");
    axis.model.unit = {seconds};
    return;
  }
  const std::string unit =
      model.choice("time_unit", {"day", "second", "minute", "hour", "week", "month", "quarter", "year"});
  axis.model.unit = time_unit_named(unit).value_or(TimeUnit{});
}

void read_observations(const Section& root, Draft& into) {
  if (!root.has("observations") && !root.has("twin") && !into.unscheduled) {
    throw root.error("observations", "is missing; give it a file, or add a [twin] table to simulate them");
  }
  const Section table = root.table_or_empty("observations");
  table.allow({"file", "time", "time_format", "columns", "variable", "missing", "decimal", "matrix", "offset",
               "expressions", "from_model", "transform", "angles", "coordinates", "where", "header", "comments",
               "layout"});
  into.logarithmic = table.choice("transform", {"none", "log"}) == "log";
  read_time_unit(root.table("model"), into.time_axis);

  const Section noise = root.table("observation_noise");
  const Labels states = into.state_names.part({0, into.system.model.own_states});
  if (root.has("twin")) {
    refuse(noise, {"std_from"}, "needs a file of observations, but [twin] simulates them");
    into.twin = read_twin(root.table("twin"), into.system.model.timing);
    into.observation_names = names_without_file(table, states, read_stride(root.table("twin"), table, states.size()));
  } else if (into.unscheduled) {
    refuse(noise, {"std_from"}, "needs a file of observations; give the sizes with each row instead");
    into.observation_names = names_without_file(table, states, 1);
  } else {
    into.series = (is_netcdf(table.get<std::filesystem::path>("file")) ? read_netcdf : read_csv)(table, noise, into);
    into.observation_names = into.series->names;
    pass_on_warnings(*into.series, table);
    if (into.leaders == nullptr) check_values(into, noise.has("std_from"));
  }
  into.system.network->size = std::ssize(into.observation_names);
  if (into.observation_names.empty()) throw table.error("expressions", "is empty");
}

}  // namespace sutgsf
