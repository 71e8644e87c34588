#include "sutgsf/io/results/estimates_file.hpp"

#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/io/results/stored_estimates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

void add_row(CsvWriter& table, const TimeAxis& axis, double time, ConstSpan mean, ConstSpan std) {
  if (axis.dated) {
    table.text(axis.text(time));
  } else {
    table.number(time);
  }
  table.numbers(mean);
  table.numbers(std);
  table.end_row();
}

}  // namespace

EstimatesWriter::EstimatesWriter(const std::filesystem::path& folder, const Case& run_case, std::optional<Kept> kept)
    : case_(run_case),
      file_(folder / "estimates.nc", kept ? std::optional(kept->records) : std::nullopt),
      states_(file_, run_case),
      padded_weights_(std::max(run_case.settings.components, std::ssize(run_case.system.prior.terms))) {
  file_.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  file_.set_attribute(NetcdfWriter::global, "title", "State estimates");
  file_.set_attribute(NetcdfWriter::global, "source", "sutgsf " SUTGSF_VERSION);
  file_.set_attribute(NetcdfWriter::global, "sutgsf_format", output_format_version);

  const int time = file_.add_dimension("time", 0);
  time_ = add_time("time", time);
  const int component = file_.add_dimension("component", std::ssize(padded_weights_));
  weights_ = file_.add_records("weight", {time, component}, "weight of the component after the update");
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    diagnostics_.push_back(file_.add_records(diagnostic.name, {time}, diagnostic.meaning));
    file_.set_attribute(diagnostics_.back().id, "_FillValue", not_a_number);
  }
  define_extras(time, component);
  if (run_case.settings.smoother_lag)
    define_track(smoothed_, "smoothed_", time, "given later observations too", folder / "smoothed.csv");
  define_track(filtered_, "", time, "given the observations up to this time", folder / "estimates.csv");
  NetcdfWriter::Records forecast_time;
  if (!run_case.forecast_times.empty()) {
    const int ahead = file_.add_dimension("forecast_time", std::ssize(run_case.forecast_times));
    forecast_time = add_time("forecast_time", ahead);
    define_track(forecast_, "forecast_", ahead, "after the last observation", folder / "forecast.csv");
  }
  file_.end_definitions();

  states_.write_coordinates();
  observations_->write_coordinates();
  if (kept) {
    keep(folder, filtered_, "", kept->records);
    keep(folder, smoothed_, "smoothed_", kept->smoothed);
    for (Index record = kept->smoothed; smoothed_.wanted && record < kept->records; ++record)
      write_unknown(smoothed_, record);
  }
  for (Index step = 0; step < std::ssize(run_case.forecast_times); ++step) {
    file_.write(forecast_time, step, std::array{run_case.time_axis.stored_time(run_case.forecast_times[step])});
    write_unknown(forecast_, step);
  }
  flush();
}

NetcdfWriter::Records EstimatesWriter::add_time(const std::string& name, int dimension) {
  const TimeAxis& axis = case_.time_axis;
  NetcdfWriter::Records time = file_.add_records(name, {dimension}, axis.dated ? "time" : "model time");
  if (axis.dated) {
    file_.set_attribute(time.id, "standard_name", "time");
    file_.set_attribute(time.id, "units", axis.stored_units);
    file_.set_attribute(time.id, "calendar", name_of(axis.stored.calendar));
  }
  return time;
}

void EstimatesWriter::define_track(Track& track, const std::string& prefix, int time, const std::string& meaning,
                                   const std::filesystem::path& table) {
  track.wanted = true;
  track.mean = states_.add(prefix + "mean", time, "estimate " + meaning);
  track.std = states_.add(prefix + "std", time, "standard deviation of the estimate " + meaning);
  if (case_.system.states > max_csv_states) return;
  CsvWriter& csv = track.table.emplace(table);
  csv.text("time");
  for (const char* suffix : {"_mean", "_std"}) {
    for (const std::string& name : case_.state_names) csv.text(name + suffix);
  }
  csv.end_row();
}

void EstimatesWriter::define_extras(int time, int component) {
  observations_ = std::make_unique<ObservationVariables>(file_, case_, time);
  if (case_.twin) {
    truth_ = states_.add("truth", time, "simulated truth");
    error_ = file_.add_records("rmse", {time}, "root mean square error of the estimate");
  }
  if (case_.settings.report_mixture) {
    const int state = states_.flat_dimension();
    const int direction = file_.add_dimension("direction", case_.settings.rank_rule.max_rank);
    mixture_ = {
        file_.add_records("mixture_weight", {time, component}, "weight of the Gaussian"),
        file_.add_records("mixture_mean", {time, component, state}, "mean of the Gaussian"),
        file_.add_records("mixture_std", {time, component, state}, "standard deviation of the Gaussian"),
        file_.add_records("mixture_root", {time, component, state, direction}, "square root of its covariance")};
  }
}

// In the order of definition, which is the order on disk.
void EstimatesWriter::append(const Estimate& estimate, const Companions& companions) {
  const Index record = filtered_.records;
  file_.write(time_, record, std::array{case_.time_axis.stored_time(estimate.time)});
  std::fill(std::ranges::copy(estimate.weights, padded_weights_.begin()).out, padded_weights_.end(), 0.0);
  file_.write(weights_, record, padded_weights_);
  for (std::size_t d = 0; d < diagnostics_.size(); ++d) {
    file_.write(diagnostics_[d], record, {&(estimate.diagnostics.*diagnostic_names[d].field), 1});
  }
  observations_->write(record, companions.observed, companions.fit, estimate.outlier_probability);
  if (truth_) states_.write(*truth_, record, companions.truth);
  if (error_) file_.write(*error_, record, {&companions.error, 1});
  if (!mixture_.empty()) write_mixture(estimate);
  if (smoothed_.wanted) write_unknown(smoothed_, record);
  add_to(filtered_, estimate.time, estimate.mean, estimate.std);
}

void EstimatesWriter::add_to(Track& track, double time, ConstSpan mean, ConstSpan std) {
  states_.write(track.mean, track.records, mean);
  states_.write(track.std, track.records++, std);
  if (track.table) add_row(*track.table, case_.time_axis, time, mean, std);
}

void EstimatesWriter::keep(const std::filesystem::path& folder, Track& track, const std::string& prefix,
                           Index records) const {
  track.records = records;
  if (!track.table) return;
  const StoredEstimates stored(folder);
  const Vector times = case_.record_times(records);
  for (Index record = 0; record < records; ++record) {
    add_row(*track.table, case_.time_axis, times[record], stored.states(prefix + "mean", record),
            stored.states(prefix + "std", record));
  }
}

/// Until its value is known, a record reads as missing.
void EstimatesWriter::write_unknown(const Track& track, Index record) {
  unknown_.resize(case_.system.states, not_a_number);
  states_.write(track.mean, record, unknown_);
  states_.write(track.std, record, unknown_);
}

// Unused places hold zeros, so that sums weighted over all components come out right.
void EstimatesWriter::write_mixture(const Estimate& estimate) {
  const auto states = std::ssize(estimate.mean);
  const auto directions = static_cast<Index>(mixture_.back().shape.back());
  auto& [weights, means, stds, roots] = mixture_values_;
  weights.assign(padded_weights_.size(), 0);
  means.assign(weights.size() * states, 0);
  stds = means;
  roots.assign(means.size() * directions, 0);
  for (Index c = 0; c < std::ssize(estimate.mixture); ++c) {
    const MixtureComponent& part = estimate.mixture[c];
    const Index rank = std::ssize(part.root) / states;
    const ConstView root(part.root.data(), states, rank, rank);
    weights[c] = part.weight;
    std::ranges::copy(part.mean, &means[c * states]);
    for (Index i = 0; i < states; ++i) stds[c * states + i] = std::sqrt(squared_norm(root.row(i)));
    copy({&roots[c * states * directions], states, rank, directions}, root);
  }
  for (std::size_t v = 0; v < mixture_.size(); ++v) file_.write(mixture_[v], filtered_.records, mixture_values_.at(v));
}

void EstimatesWriter::flush() {
  file_.sync();
  for (Track* track : {&filtered_, &smoothed_, &forecast_}) {
    if (track->table) track->table->flush();
  }
}

}  // namespace sutgsf
