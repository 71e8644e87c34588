#pragma once

#include <chrono>
#include <future>

#include "sutgsf/filter/cycle/gaussian_sum_filter.hpp"
#include "sutgsf/io/case/fingerprint.hpp"
#include "sutgsf/io/checkpoint/checkpoint_file.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/recorder.hpp"
#include "sutgsf/study/run/saved_history.hpp"

namespace sutgsf {

/// Keys that have no bearing on the cycles that are done, and so may change when a run resumes.
inline constexpr std::array<std::string_view, 7> keys_free_on_resuming{
    "checkpoint", "tune", "sweep", "scaling", "twin.cycles", "forecast.interval", "model.timeout"};

/// When a run saves itself, what it saves, and which checkpoint it goes on from. The leader alone has one.
/// A checkpoint holds a bookmark, the feed, the recorder's state and the filter, in this order.
class Checkpoints {
 public:
  using Clock = std::chrono::steady_clock;

  /// The case and the filter must outlive it. `start` is when the program began.
  Checkpoints(std::filesystem::path folder, Case& run_case, Clock::time_point start);

  /// Opens the newest whole checkpoint, and returns the rest of it after the bookmark; null where the folder has
  /// none. Throws InputError where the case has changed or none is whole. Changes no file.
  Packet* open();
  /// Once the filter is restored: reads its smoother's history, if it has one. Clears away a damaged newer checkpoint,
  /// so that it cannot take the place of the good one, and writes the names in estimates.nc again.
  void finish_resuming(Archive* smoother);

  /// After each time. Saves where that is due, and else prepares for it.
  void keep_up(Feed& feed, Recorder& recorder, GaussianSumFilter& filter);
  /// Unless the newest checkpoint is of this cycle already. The run goes on while the disk takes it in, except where
  /// the case sets its own interval, which is then kept to the letter.
  void save(Feed& feed, Recorder& recorder, GaussianSumFilter& filter);
  /// Waits until the last one is on the disk, and throws what went wrong with it.
  void settle();

  Index resumed_at_cycle() const { return resumed_at_; }
  /// These two include what came before the checkpoint that was resumed.
  double total_seconds() const;
  double saving_seconds() const { return saving_seconds_; }

 private:
  struct Bookmark {
    Fingerprint keys;
    Index cycles = 0;
    double time = 0;
    std::uint32_t estimates = 0;
    std::uint32_t inputs = 0;
    Extent history = {};
    TimeScale stored_time;
    double total_seconds = 0;
    double saving_seconds = 0;
    /// From format 2 on, in place of `estimates`.
    Index smoothed = 0;
    std::uint64_t digest = 0;

    void transfer(Packet& packet);
  };

  /// Returns what is wrong with it, if anything.
  std::optional<std::string> try_open(const std::filesystem::path& path, Bookmark& bookmark);

  /// `done` counts the cycles so far.
  bool due(Index done) const;

  std::filesystem::path folder_;
  Case& case_;
  Fingerprint keys_;
  std::optional<CheckpointReader> reader_;
  std::future<void> commit_;
  SavedHistory history_{folder_};
  Extent resumed_history_;
  bool fell_back_ = false;
  Index resumed_at_ = 0;
  std::optional<Index> saved_cycle_;
  Clock::time_point start_;
  Clock::time_point saved_at_ = Clock::now();
  double earlier_seconds_ = 0;
  double saving_seconds_ = 0;
  double last_saving_seconds_ = 0;
};

}  // namespace sutgsf
