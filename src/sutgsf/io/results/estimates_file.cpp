#include "sutgsf/io/results/estimates_file.hpp"

#include <fmt/ranges.h>

#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/io/results/stored_estimates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

EstimatesWriter::EstimatesWriter(const std::filesystem::path& folder, const Case& run_case, std::optional<Kept> kept)
    : EstimatesWriter(folder / "estimates.nc", run_case.writes_tables ? folder : "", run_case,
                      kept ? std::optional(kept->records) : std::nullopt) {
  states_.write_coordinates();
  observations_->write_coordinates();
  if (kept) keep(folder, *kept);
  for (Index step = 0; step < std::ssize(run_case.forecast_times); ++step) {
    file_.write(forecast_time_, step, std::array{run_case.time_axis.stored_time(run_case.forecast_times[step])});
    for (Track& track : forecast_) track.write_unknown(step);
  }
  flush();
}

void EstimatesWriter::write_definitions(const std::filesystem::path& path, const Case& run_case) {
  EstimatesWriter(path, "", run_case, std::nullopt).flush();
}

EstimatesWriter::EstimatesWriter(const std::filesystem::path& path, const std::filesystem::path& tables_folder,
                                 const Case& run_case, std::optional<Index> kept_records)
    : case_(run_case),
      file_(path, kept_records),
      states_(file_, run_case),
      padded_weights_(std::max({run_case.settings.components, std::ssize(run_case.system.prior.terms),
                                std::ssize(run_case.members.weights)})) {
  file_.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  file_.set_attribute(NetcdfWriter::global, "title", "State estimates");
  file_.set_attribute(NetcdfWriter::global, "source", "sutgsf " SUTGSF_VERSION);
  file_.set_attribute(NetcdfWriter::global, "sutgsf_format", output_format_version);

  if (!run_case.layout.fields.empty())
    file_.set_attribute(NetcdfWriter::global, "sutgsf_fields",
                        fmt::format("{}", fmt::join(names_of(run_case.layout.fields), "/")));

  const int time = file_.add_dimension("time", 0);
  time_ = add_time("time", time);
  const int component = file_.add_dimension("component", std::ssize(padded_weights_));
  weights_ = file_.add_records("weight", {time, component}, "weight of the component after the update");
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    diagnostics_.push_back(file_.add_records(diagnostic.name, {time}, diagnostic.meaning));
    file_.set_attribute(diagnostics_.back().id, "_FillValue", not_a_number);
  }
  define_extras(time, component);
  define_tracks(tables_folder, time);
  file_.end_definitions();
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

void EstimatesWriter::define_tracks(const std::filesystem::path& tables_folder, int time) {
  const auto path_of = [&](const std::string& table) { return tables_folder.empty() ? "" : tables_folder / table; };
  const auto of_states = [&](Tracks& tracks, const std::string& prefix, const std::string& meaning, const char* table) {
    const Track::Layout layout{states_.add(prefix + "mean", time, "estimate " + meaning),
                               states_.add(prefix + "std", time, "standard deviation of the estimate " + meaning),
                               case_.state_names};
    tracks.emplace_back(file_, layout, case_.time_axis, path_of(table));
  };
  const auto of_observations = [&](Tracks& tracks, const std::string& kind, const std::string& meaning) {
    if (const auto layout = observations_->add_track("observation_" + kind + "_", time, meaning))
      tracks.emplace_back(file_, *layout, case_.time_axis, path_of("observations-" + kind + ".csv"));
  };
  if (case_.settings.smoother_lag) {
    of_states(smoothed_, "smoothed_", "given later observations too", "smoothed.csv");
    of_observations(smoothed_, "smoothed", "observed quantity without its error, given later observations too");
  }
  of_states(filtered_, "", "given the observations up to this time", "estimates.csv");
  of_observations(filtered_, "predicted", "reading expected from the earlier observations");
  if (case_.forecast_times.empty()) return;
  time = file_.add_dimension("forecast_time", std::ssize(case_.forecast_times));
  forecast_time_ = add_time("forecast_time", time);
  of_states(forecast_, "forecast_", "after the last observation", "forecast.csv");
  of_observations(forecast_, "forecast", "reading expected after the last observation");
}

void EstimatesWriter::define_extras(int time, int component) {
  observations_ = std::make_unique<ObservationVariables>(file_, case_, time);
  if (case_.offline) increment_ = states_.add("increment", time, "the analysis's mean minus the forecast's");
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

// The variables are written in the order of their definition, which is their order on the disk.
void EstimatesWriter::append(const WholeEstimate& whole, const Companions& companions) {
  const Estimate& estimate = whole.own;
  const Index record = records_;
  file_.write(time_, record, std::array{case_.time_axis.stored_time(estimate.time)});
  std::fill(std::ranges::copy(estimate.weights, padded_weights_.begin()).out, padded_weights_.end(), 0.0);
  file_.write(weights_, record, padded_weights_);
  for (std::size_t d = 0; d < diagnostics_.size(); ++d) {
    file_.write(diagnostics_[d], record, {&(estimate.diagnostics.*diagnostic_names[d].field), 1});
  }
  observations_->write(record, companions.observed, companions.fit, estimate.outlier_probability);
  if (truth_) truth_->write(file_, record, companions.truth);
  if (increment_) increment_->write(file_, record, companions.increment);
  if (error_) file_.write(*error_, record, {&companions.error, 1});
  if (!mixture_.empty()) write_mixture(estimate);
  for (Track& track : smoothed_) track.write_unknown(record);
  for (Track& track : filtered_) track.write(record, whole);
  ++records_;
}

void EstimatesWriter::write_smoothed(Index record, const WholeEstimate& estimate) {
  for (Track& track : smoothed_) track.write(record, estimate);
}

void EstimatesWriter::append_forecast(const WholeEstimate& estimate) {
  for (Track& track : forecast_) track.write(forecasts_, estimate);
  ++forecasts_;
}

void EstimatesWriter::keep(const std::filesystem::path& folder, const Kept& kept) {
  const StoredEstimates stored(folder);
  records_ = kept.records;
  kept_digest_ = stored.digest(kept.records, kept.smoothed);
  const Vector times = case_.record_times(kept.records);
  for (Track& track : filtered_) track.keep(stored, times);
  for (Track& track : smoothed_) {
    track.keep(stored, std::span(times).first(kept.smoothed));
    for (Index record = kept.smoothed; record < kept.records; ++record) track.write_unknown(record);
  }
}

// Unused places hold zeros, so that sums weighted over all components come out right.
void EstimatesWriter::write_mixture(const Estimate& estimate) {
  const Index states = case_.system.states;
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
  for (std::size_t v = 0; v < mixture_.size(); ++v) file_.write(mixture_[v], records_, mixture_values_.at(v));
}

void EstimatesWriter::flush() {
  file_.sync();
  for (Tracks* tracks : {&filtered_, &smoothed_, &forecast_}) std::ranges::for_each(*tracks, &Track::flush);
}

void EstimatesWriter::close() {
  file_.close();
  for (Tracks* tracks : {&filtered_, &smoothed_, &forecast_}) std::ranges::for_each(*tracks, &Track::close);
}

}  // namespace sutgsf
