#include "sutgsf/io/estimates_file.hpp"

#include "sutgsf/io/diagnostic_names.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

EstimatesWriter::EstimatesWriter(const std::filesystem::path& folder, const Case& run_case)
    : file_(folder / "estimates.nc"),
      padded_weights_(std::max(run_case.settings.components, std::ssize(run_case.system.prior.terms))) {
  const System& system = run_case.system;
  file_.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  file_.set_attribute(NetcdfWriter::global, "title", "State estimates");
  file_.set_attribute(NetcdfWriter::global, "source", "sutgsf " SUTGSF_VERSION);
  file_.set_attribute(NetcdfWriter::global, "sutgsf_format", output_format_version);

  const int time = file_.add_dimension("time", 0);
  time_ = file_.add_records("time", {time}, "model time");
  const int state = file_.add_dimension("state", system.states);
  file_.add_names("state_name", state, run_case.state_names);
  const auto add_by_state = [&](const std::string& name, const std::string& meaning) {
    NetcdfWriter::Records records = file_.add_records(name, {time, state}, meaning);
    file_.set_attribute(records.id, "coordinates", "state_name");
    return records;
  };
  mean_ = add_by_state("mean", "estimate given the observations up to this time");
  std_ = add_by_state("std", "standard deviation of the estimate");
  const int component = file_.add_dimension("component", std::ssize(padded_weights_));
  weights_ = file_.add_records("weight", {time, component},
                               "weight of the component after the update");
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    diagnostics_.push_back(file_.add_records(diagnostic.name, {time}, diagnostic.meaning));
    file_.set_attribute(diagnostics_.back().id, "_FillValue", not_a_number);
  }
  if (system.observation_noise.independent) {
    const int observation = file_.add_dimension("observation", system.observations);
    file_.add_names("observation_name", observation, run_case.observation_names);
    outliers_ = file_.add_records("outlier_probability", {time, observation}, "chance that the error is not from the heaviest term");
    file_.set_attribute(outliers_->id, "coordinates", "observation_name");
    file_.set_attribute(outliers_->id, "_FillValue", not_a_number);
  }
  if (run_case.twin) {
    truth_ = add_by_state("truth", "simulated truth");
    error_ = file_.add_records("rmse", {time}, "root mean square error of the estimate");
  }
  if (run_case.settings.report_mixture) {
    const int direction = file_.add_dimension("direction", run_case.settings.ranks.max_rank);
    mixture_ = {file_.add_records("mixture_weight", {time, component}, "weight of the Gaussian"),
                file_.add_records("mixture_mean", {time, component, state}, "mean of the Gaussian"),
                file_.add_records("mixture_std", {time, component, state}, "standard deviation of the Gaussian"),
                file_.add_records("mixture_root", {time, component, state, direction}, "square root of its covariance")};
  }
  file_.end_definitions();

  if (system.states <= max_csv_states) {
    table_.emplace(folder / "estimates.csv");
    write_csv_header(run_case);
  }
  flush();
}

void EstimatesWriter::write_csv_header(const Case& run_case) {
  if (!table_) return;
  table_->text("time");
  for (const char* suffix : {"_mean", "_std"}) {
    for (const std::string& name : run_case.state_names) table_->text(name + suffix);
  }
  table_->end_row();
}

// In the order of definition, which is the order on disk.
void EstimatesWriter::append(const Estimate& estimate, ConstSpan truth, double error) {
  file_.write(time_, records_, {&estimate.time, 1});
  file_.write(mean_, records_, estimate.mean);
  file_.write(std_, records_, estimate.std);
  std::fill(std::ranges::copy(estimate.weights, padded_weights_.begin()).out, padded_weights_.end(), 0.0);
  file_.write(weights_, records_, padded_weights_);
  for (std::size_t d = 0; d < diagnostics_.size(); ++d) {
    file_.write(diagnostics_[d], records_, {&(estimate.diagnostics.*diagnostic_names[d].field), 1});
  }
  if (outliers_) file_.write(*outliers_, records_, estimate.outlier_probability);
  if (truth_) file_.write(*truth_, records_, truth);
  if (error_) file_.write(*error_, records_, {&error, 1});
  if (!mixture_.empty()) write_mixture(estimate);
  ++records_;

  if (!table_) return;
  table_->number(estimate.time);
  table_->numbers(estimate.mean);
  table_->numbers(estimate.std);
  table_->end_row();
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
  for (std::size_t v = 0; v < mixture_.size(); ++v) file_.write(mixture_[v], records_, mixture_values_.at(v));
}

void EstimatesWriter::flush() {
  file_.sync();
  if (table_) table_->flush();
}

}  // namespace sutgsf
