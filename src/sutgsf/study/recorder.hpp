#pragma once

#include <chrono>

#include "sutgsf/filter/smoother.hpp"
#include "sutgsf/io/estimates_file.hpp"
#include "sutgsf/study/feed.hpp"
#include "sutgsf/study/progress.hpp"
#include "sutgsf/study/tally.hpp"

namespace sutgsf {

/// Turns the estimate after each row into one record for each time: in the files, the tally and the progress.
class Recorder {
 public:
  /// `smoother` may be null.
  Recorder(const std::filesystem::path& folder, const Case& run_case, Index times, Smoother* smoother);

  void record(const Row& row, const Estimate& estimate);
  /// Smooths the records that are still waiting for later observations.
  void finish_smoothing();
  void record_forecast(const Estimate& estimate) { writer_.append_forecast(estimate); }
  /// Writes out what is buffered and ends the progress display.
  void finish();
  const Tally& tally() const { return tally_; }

 private:
  using Clock = std::chrono::steady_clock;

  const Estimate& join_rows(const Estimate& estimate);

  void write_smoothed(Index newest);

  const Model& model_;
  Smoother* smoother_;
  /// Records that have their smoothed values.
  Index smoothed_ = 0;
  Index times_;
  Index burn_in_;
  EstimatesWriter writer_;
  std::optional<Progress> progress_;
  Tally tally_;
  /// Of the rows at the present time, where there are several.
  DiagnosticSums rows_;
  Estimate joined_;
  Clock::time_point flushed_ = Clock::now();
};

}  // namespace sutgsf
