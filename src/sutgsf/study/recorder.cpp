#include "sutgsf/study/recorder.hpp"

#include <cmath>

namespace sutgsf {

Recorder::Recorder(const std::filesystem::path& folder, const Case& run_case, Index times, Smoother* smoother)
    : model_(run_case.system.model),
      smoother_(smoother),
      times_(times),
      burn_in_(run_case.twin ? run_case.twin->burn_in : 0),
      writer_(folder, run_case),
      progress_(times) {}

void Recorder::record(const Row& row, const Estimate& estimate) {
  const Estimate& whole = row.ends_time && rows_.count() == 0 ? estimate : join_rows(estimate);
  if (!row.ends_time) return;
  rows_ = {};
  const double error = row.truth.empty() ? 0 : tally_.score(model_, whole, row.truth, tally_.cycles() >= burn_in_);
  writer_.append(whole, row.truth, error);
  tally_.add(whole.diagnostics, times_);
  if (smoother_ != nullptr && smoother_->lag_is_full()) write_smoothed(smoothed_);
  if (progress_) progress_->update(tally_.cycles(), whole.diagnostics.spread);
  // Often enough for a reader to follow the run, and for a killed one to lose little.
  if (Clock::now() - flushed_ > std::chrono::milliseconds(500)) {
    writer_.flush();
    flushed_ = Clock::now();
  }
}

/// The last row's estimate, with the diagnostics of all. A column keeps its largest outlier probability.
const Estimate& Recorder::join_rows(const Estimate& estimate) {
  const Vector earlier = rows_.count() > 0 ? joined_.outlier_probability : estimate.outlier_probability;
  rows_.add(estimate.diagnostics);
  joined_ = estimate;
  joined_.diagnostics = rows_.result();
  joined_.diagnostics.spread = estimate.diagnostics.spread;
  for (std::size_t j = 0; j < earlier.size(); ++j) {
    joined_.outlier_probability[j] = std::fmax(earlier[j], estimate.outlier_probability[j]);
  }
  return joined_;
}

/// Writes the waiting records up to `newest`. The smoother goes back in time, and the files forwards.
void Recorder::write_smoothed(Index newest) {
  std::vector<Smoothed> waiting;
  smoother_->smooth([&](const Smoothed& smoothed) {
    if (smoothed.record >= smoothed_ && smoothed.record <= newest) waiting.push_back(smoothed);
  });
  for (; !waiting.empty(); waiting.pop_back(), ++smoothed_)
    writer_.append_smoothed(waiting.back().time, waiting.back().mean, waiting.back().std);
}

void Recorder::finish_smoothing() {
  if (smoother_ != nullptr) write_smoothed(tally_.cycles() - 1);
}

void Recorder::finish() {
  progress_.reset();
  writer_.flush();
}

}  // namespace sutgsf
