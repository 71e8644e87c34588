#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/time/arranged_series.hpp"
#include "sutgsf/io/time/dates.hpp"
#include "sutgsf/io/time/time_grid.hpp"

namespace sutgsf {
namespace {

constexpr Index max_forecast_steps = 1'000'000;

void validate_span(const Timing& timing, const std::string& key, double length) {
  try {
    timing.validate(0, length);
  } catch (const InputError& error) {
    throw KeyError(key, error.what());
  }
}

void validate_twin(const Case& read, const TwinPlan& twin) {
  validate_span(read.system.model.timing, "twin.interval", twin.interval);
  validate_span(read.system.model.timing, "twin.spin_up", twin.spin_up);
  validate_span(read.system.model.timing, "twin.climate", twin.climate);
  const double end = read.twin_time(twin.cycles);
  require(end + twin.interval / 2 > end, "twin.interval", twin.interval, "large enough to change the time");
}

void validate_series(const Case& read) {
  const Vector& times = read.series->times;
  const TimeAxis& axis = read.time_axis;
  const double start = read.system.prior_time.value_or(times[0]);
  if (start > times[0])
    throw KeyError("prior.time",
                   fmt::format("{} is after the first observation, at {}", axis.text(start), axis.text(times[0])));
  for (Index row = 0; row < std::ssize(times); ++row) {
    try {
      read.system.model.timing.validate(row == 0 ? start : times[row - 1], times[row]);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{}: {}{}", read.series->place(row), error.what(),
                      axis.dated ? fmt::format(" (this is {}, counted in model.time_unit from the first observation)",
                                               axis.text(times[row]))
                                 : ""));
    }
  }
}

void move_times_onto_grid(Draft& into) {
  Model& model = into.system.model;
  if (!model.timing.discrete || !model.timing.dt) return;
  const double start = into.system.prior_time.value_or(into.series ? into.series->times[0] : 0);
  if (into.series) into.time_axis.stamps = move_onto_grid(*into.series, into.time_axis, start, *model.timing.dt);
  if (!into.inputs) return;
  move_onto_grid(*into.inputs, into.time_axis, start, *model.timing.dt);
  model.inputs.times = into.inputs->times;
}

/// Rows of inputs may share a time where each goes with a row of observations, as regressors do, or where they agree.
void validate_repeated_inputs(const Section& root, const Draft& read) {
  const Inputs& inputs = read.system.model.inputs;
  const bool formulas = root.table("model").get<std::string>("type") == "equations";
  for (Index row = 1; row < std::ssize(inputs.times); ++row) {
    const double time = inputs.times[row];
    if (time != inputs.times[row - 1]) continue;
    const auto rows_in = [&](const Vector& times) {
      return std::ranges::upper_bound(times, time) - std::ranges::lower_bound(times, time);
    };
    const bool paired = read.series && rows_in(read.series->times) == rows_in(inputs.times);
    for (Index k = 0; k < inputs.values.cols(); ++k) {
      const std::string& name = read.symbols.inputs[k];
      const bool drives =
          formulas ? std::ranges::count(read.read_by_dynamics, name) > 0 : read.system.network->is_linear();
      if (inputs.values(row, k) == inputs.values(row - 1, k) || (paired && !drives)) continue;
      throw InputError(fmt::format(
          "{}: a second row of inputs for one time has another {}, {}", read.inputs->place(row), quote(name),
          drives ? "which drives the model" : "but the observations do not have a row for each"));
    }
  }
}

void read_forecast(const Section& table, Case& into) {
  table.allow({"steps", "interval"});
  const Index steps = table.get<std::int64_t>("steps");
  require(steps >= 1 && steps <= max_forecast_steps, table.path_of("steps"), steps,
          fmt::format("from 1 to {}", max_forecast_steps));
  const Timing& timing = into.system.model.timing;
  const double last = into.twin ? into.twin_time(into.twin->cycles) : into.series->times.back();
  double spacing = into.twin ? into.twin->interval : timing.dt.value_or(1);
  if (into.series && into.series->times.front() < last && !(timing.discrete && timing.dt)) {
    spacing = last - *(std::ranges::lower_bound(into.series->times, last) - 1);
  }
  const double interval = table.get_or("interval", spacing);
  require(last + interval / 2 > last, table.path_of("interval"), interval,
          "above 0, and large enough to change the time");
  validate_span(timing, table.path_of("interval"), interval);
  for (Index step = 1; step <= steps; ++step)
    into.forecast_times.push_back(last + static_cast<double>(step) * interval);
}

CheckpointPlan read_checkpoint(const Section& table) {
  table.allow({"every", "seconds", "at_end"});
  const CheckpointPlan plan{table.find<std::int64_t>("every"), table.find<double>("seconds"),
                            table.find<bool>("at_end").value_or(true)};
  if (plan.every) require(*plan.every >= 1, table.path_of("every"), *plan.every, "at least 1");
  if (plan.seconds) require(*plan.seconds > 0, table.path_of("seconds"), *plan.seconds, "above 0");
  return plan;
}

}  // namespace

void read_schedule(const Section& root, Draft& into) {
  move_times_onto_grid(into);
  validate_repeated_inputs(root, into);
  if (into.twin) {
    validate_twin(into, *into.twin);
  } else {
    validate_series(into);
  }
  const Model& model = into.system.model;
  const double start = into.twin ? into.twin_time(0) : into.system.prior_time.value_or(into.series->times[0]);
  if (!model.inputs.times.empty() && model.inputs.times[0] > start + 1e-6 * model.timing.dt.value_or(0)) {
    throw KeyError("model.inputs", fmt::format("begin at {}, after the run does at {}",
                                               into.time_axis.text(model.inputs.times[0]), into.time_axis.text(start)));
  }
  if (into.series && !into.lists)
    into.series =
        arrange_shared_times(std::move(into.series), *into.system.network, into.logarithmic, into.system.model.inputs);
  if (root.has("forecast")) read_forecast(root.table("forecast"), into);
  if (root.has("checkpoint")) into.checkpoints = read_checkpoint(root.table("checkpoint"));
}

double read_time(const Section& table, const std::string& key, const Case& read) {
  const TimeAxis& axis = read.time_axis;
  const std::optional<std::string> text = table.date_text(key);
  if (!text) {
    const auto number = table.get<double>(key);
    // 19580322 beside dates of digits alone is a date, not twenty million days.
    if (axis.dated && number > 0)
      throw table.error(key, "the observations have dates, so give a date, or a time of at most 0 from the first one");
    return number;
  }
  if (!axis.dated)
    throw table.error(key, fmt::format("{} is not a number, but the observations' times are", quote(*text)));
  const std::optional<Instant> instant = parse_date(*text, "%Y-%m-%d", axis.model.calendar);
  if (!instant || text->find('-') != 4)
    throw table.error(key, fmt::format("{} is not a date such as 2020-03-04 or 2020-03-04T12:30:00", quote(*text)));
  return axis.model.count_of(*instant);
}

}  // namespace sutgsf
