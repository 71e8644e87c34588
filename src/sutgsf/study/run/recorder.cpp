#include "sutgsf/study/run/recorder.hpp"

#include <cmath>
#include <utility>

#include "sutgsf/io/results/stored_estimates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Recorder::Recorder(const std::filesystem::path& folder, Case& run_case, Index times, Archive* smoother,
                   const std::optional<State>& earlier)
    : folder_(folder),
      case_(run_case),
      smoother_(run_case.writes_estimates ? smoother : nullptr),
      state_(earlier.value_or(State{.tally = {}, .times = times})),
      progress_(std::in_place, times, tally().cycles()),
      inflation_(run_case) {
  const bool longer = std::exchange(state_.times, times) != times;
  if (!run_case.writes_estimates) return;
  std::optional<EstimatesWriter::Kept> kept;
  if (earlier) kept = {tally().cycles(), state_.smoothed};
  writer_ = std::make_unique<EstimatesWriter>(folder, run_case, kept);
  if (longer) recount(folder);
}

/// Recomputes the statistics of the run's later half from the stored records, since a run that has grown has other
/// cycles in that half.
void Recorder::recount(const std::filesystem::path& folder) {
  const StoredEstimates stored(folder);
  Tally fresh;
  while (fresh.cycles() < tally().cycles()) fresh.add(stored.diagnostics(fresh.cycles()), state_.times);
  state_.tally.settled = fresh.settled;
  state_.tally.ending = fresh.ending;
}

void Recorder::record(const Row& row, const WholeEstimate& last) {
  keep_values(row);
  const WholeEstimate whole{row.ends_time && rows_.count() == 0 ? last.own : join_rows(last.own), last.mean, last.std};
  const Diagnostics& diagnostics = whole.own.diagnostics;
  if (!row.ends_time) return;
  rows_ = {};
  Tally& tally = state_.tally;
  state_.listed.add(whole.own.listed);
  const double error =
      case_.twin ? tally.score(case_.system.model, whole, row.truth, tally.cycles() >= case_.twin->burn_in) : 0;
  if (writer_) write(whole, row.truth, error);
  tally.add(diagnostics, state_.times);
  if (smoother_ != nullptr && smoother_->lag_is_full()) write_smoothed(state_.smoothed);
  if (progress_) progress_->update(tally.cycles(), diagnostics.spread);
  if (diagnostics.observed > 0) inflation_.add(whole.std);
  flush_if_due();
}

void Recorder::record_forecast(const WholeEstimate& estimate) {
  writer_->append_forecast(estimate);
  flush_if_due();
}

/// Flushes often enough for a reader to follow the run, and for a killed run to lose little.
void Recorder::flush_if_due() {
  if (Clock::now() - flushed_ > std::chrono::milliseconds(500)) flush();
}

std::vector<std::string> Recorder::warnings() const {
  std::vector<std::string> lines;
  if (const std::optional<std::string> compounding = inflation_.warning()) lines.push_back(*compounding);
  if (tally().cycles() == state_.times && tally().whole.result().observed == 0)
    lines.emplace_back("every observed value is missing, so the estimates are the prior's forecast");
  return lines;
}

/// Of several rows at one time, each column keeps its last value.
void Recorder::keep_values(const Row& row) {
  if (case_.system.network->size > Case::most_observations_kept) return;
  const Vector& values = case_.logarithmic ? row.untransformed : row.values;
  if (rows_.count() == 0) values_ = values;
  for (std::size_t j = 0; rows_.count() > 0 && j < values.size(); ++j) {
    if (!std::isnan(values[j])) values_[j] = values[j];
  }
}

void Recorder::write(const WholeEstimate& estimate, const Pieces& truth, double error) {
  if (writer_->wants_fit()) {
    fit_.resize(case_.system.network->size);
    case_.system.model.observe(*case_.system.network->observer,
                               as_const_column(whole_of(estimate.mean, case_.system.states)), estimate.own.time,
                               as_column(fit_));
    if (!case_.offset.empty()) add_scaled(fit_, 1, case_.offset);
    if (case_.logarithmic) std::ranges::transform(fit_, fit_.begin(), [](double value) { return std::exp(value); });
  }
  writer_->append(estimate, {.truth = truth, .error = error, .observed = values_, .fit = fit_});
}

/// Combines the rows of one time. The result has the last row's estimate, the diagnostics of all rows, and the first
/// row's prediction of the observations. Each column keeps its largest outlier probability.
const Estimate& Recorder::join_rows(const Estimate& estimate) {
  const Vector earlier = rows_.count() > 0 ? joined_.outlier_probability : estimate.outlier_probability;
  rows_.add(estimate.diagnostics);
  Estimate before = std::exchange(joined_, estimate);
  if (rows_.count() > 1) {
    joined_.observation_mean = std::move(before.observation_mean);
    joined_.observation_std = std::move(before.observation_std);
  }
  joined_.diagnostics = rows_.result();
  joined_.diagnostics.spread = estimate.diagnostics.spread;
  for (std::size_t j = 0; j < earlier.size(); ++j) {
    joined_.outlier_probability[j] = std::fmax(earlier[j], estimate.outlier_probability[j]);
  }
  return joined_;
}

/// Writes the waiting records up to `newest`.
void Recorder::write_smoothed(Index newest) {
  Index count = 0;
  const auto write_one = [&](Index record, const WholeEstimate& smoothed) {
    if (record < state_.smoothed) return;
    Estimate seen{.time = smoothed.own.time,
                  .observation_mean = smoothed.own.observation_mean,
                  .observation_std = smoothed.own.observation_std};
    if (!case_.offset.empty() && !seen.observation_mean.empty())
      add_scaled(seen.observation_mean, 1, case_.offset);  // the filter has the offset in the errors' mean
    writer_->write_smoothed(record, {seen, smoothed.mean, smoothed.std});
    ++count;
  };
  smoother_->smooth(write_one, newest);
  state_.smoothed += count;
}

void Recorder::finish_smoothing() {
  if (smoother_ != nullptr) write_smoothed(tally().cycles() - 1);
}

void Recorder::flush() {
  if (writer_) writer_->flush();
  flushed_ = Clock::now();
}

void Recorder::finish() {
  progress_.reset();
  if (writer_) writer_->close();
  if (writer_ && case_.lists) state_.listed.write(folder_ / "observations.nc", *case_.lists, case_.time_axis);
}

}  // namespace sutgsf
