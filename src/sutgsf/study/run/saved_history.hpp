#pragma once

#include <chrono>
#include <future>

#include "sutgsf/filter/cycle/archive.hpp"
#include "sutgsf/io/checkpoint/checkpoint_file.hpp"

namespace sutgsf {

/// The history of a smoother over the whole series, on the disk. It is far larger than the rest of a checkpoint and
/// never changes, so a second thread can write it as it grows. The smoother must outlive this.
class SavedHistory {
 public:
  explicit SavedHistory(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Into a smoother that has been restored from the checkpoint with that extent and format.
  void read(Archive& smoother, const Extent& extent, std::uint32_t format);
  /// Between two times. Now and then it starts on what is new, and throws what went wrong with the last part.
  /// The smoother may go on meanwhile, but must not smooth before `complete`.
  void write_ahead(Archive& smoother);
  /// Writes whatever is left.
  Extent complete(Archive& smoother);

 private:
  using Clock = std::chrono::steady_clock;

  void wait();
  Content take_new_links(Archive& smoother);

  std::filesystem::path folder_;
  Extent extent_;
  /// The links that are written or on their way.
  Index length_ = 0;
  std::future<Extent> ahead_;
  Clock::time_point started_at_ = Clock::now();
};

}  // namespace sutgsf
