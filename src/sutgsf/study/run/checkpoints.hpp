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

/// Decides when a run saves itself, what it saves, and which checkpoint it goes on from. Only the leader has one. A
/// checkpoint holds a bookmark, the feed, the recorder's state and the filter, in this order.
class Checkpoints {
 public:
  using Clock = std::chrono::steady_clock;

  /// The case and the filter must outlive it. `start` is when the program began.
  Checkpoints(std::filesystem::path folder, Case& run_case, Clock::time_point start);

  /// Opens the newest intact checkpoint, and returns the packet with all that follows its bookmark, or null if the
  /// folder has no checkpoint. Throws InputError if the case has changed or no checkpoint is intact. Changes no file.
  Packet* open();
  /// Call this once the filter is restored. It reads the smoother's history, if there is one, and writes the names in
  /// estimates.nc again. It also removes a damaged newer checkpoint, so that it cannot later replace the good one.
  void finish_resuming(Archive* smoother);

  /// Call this after each time. It saves a checkpoint if one is due, and otherwise writes the smoother's history ahead.
  void keep_up(Feed& feed, Recorder& recorder, GaussianSumFilter& filter);
  /// Saves a checkpoint, unless the newest one is of this cycle already. The run goes on while the file is synced to
  /// the disk. If the case sets its own interval, it waits instead, so that no more than that interval can be lost.
  void save(Feed& feed, Recorder& recorder, GaussianSumFilter& filter);
  /// Waits until the last checkpoint is on the disk, and throws any error from writing it.
  void settle();

  Index resumed_at_cycle() const { return resumed_at_; }
  /// These two times include the part of the run before the checkpoint that it resumed from.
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
    /// From format 2 on, these two replace `estimates`: the number of smoothed records, and the checksum of all
    /// records.
    Index smoothed = 0;
    std::uint64_t digest = 0;

    void transfer(Packet& packet);
  };

  /// Opens a checkpoint and reads its bookmark. Returns the reason if the run cannot go on from it.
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
