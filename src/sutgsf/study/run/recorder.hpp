#pragma once

#include <chrono>

#include "sutgsf/filter/cycle/archive.hpp"
#include "sutgsf/io/lists/list_results.hpp"
#include "sutgsf/io/results/estimates_file.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/inflation_watch.hpp"
#include "sutgsf/study/run/progress.hpp"
#include "sutgsf/study/run/tally.hpp"

namespace sutgsf {

/// Turns the estimate after each row into one record for each time: in the files, the tally and the progress.
class Recorder {
 public:
  /// All that the recorder carries from one time to the next, and so all that a checkpoint must keep of it.
  struct State {
    Tally tally;
    /// The number of records that have their smoothed values.
    Index smoothed = 0;
    /// The number of distinct times in the whole run.
    Index times = 0;
    ListResults listed = {};

    void transfer(Packet& packet) {
      packet(tally, smoothed, times);
      if (packet.format() >= 2) packet(listed);
    }
  };

  /// `smoother` may be null. With an `earlier` state it goes on with the folder's files from there.
  Recorder(const std::filesystem::path& folder, Case& run_case, Index times, Archive* smoother,
           const std::optional<State>& earlier);

  void record(const Row& row, const WholeEstimate& last);
  /// Smooths the records that are still waiting for later observations.
  void finish_smoothing();
  void record_forecast(const WholeEstimate& estimate);
  void flush();
  /// Closes the files and ends the progress display.
  void finish();
  const Tally& tally() const { return state_.tally; }
  std::uint64_t digest() const { return writer_ ? writer_->digest() : 0; }
  /// Warnings about signs in the estimates that the result is not to be trusted.
  std::vector<std::string> warnings() const;
  State& state() { return state_; }

 private:
  using Clock = std::chrono::steady_clock;

  void recount(const std::filesystem::path& folder);
  void flush_if_due();
  void keep_values(const Row& row);
  const Estimate& join_rows(const Estimate& estimate);
  void write(const WholeEstimate& estimate, const Pieces& truth, double error);
  void write_smoothed(Index newest);

  std::filesystem::path folder_;
  Case& case_;
  Archive* smoother_;
  State state_;
  /// Null where the case wants no estimates.
  std::unique_ptr<EstimatesWriter> writer_;
  std::optional<Progress> progress_;
  InflationWatch inflation_;
  /// The sums over the rows so far at the present time, if it has several.
  DiagnosticSums rows_;
  Estimate joined_;
  Vector values_, fit_;
  Clock::time_point flushed_ = Clock::now();
};

}  // namespace sutgsf
