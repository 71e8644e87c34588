#include "sutgsf/study/run/saved_history.hpp"

#include <utility>

#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {

void SavedHistory::read(Archive& smoother, const Extent& extent, std::uint32_t format) {
  extent_ = extent;
  if (smoother.history_length() == 0) return;
  CheckpointReader file(folder_ / history_name, format);
  take_new_links(smoother)(file.packet());
}

void SavedHistory::write_ahead(Archive& smoother) {
  using namespace std::chrono_literals;
  if (!smoother.history_is_here() || smoother.history_length() == length_ || Clock::now() - started_at_ < 500ms) return;
  if (ahead_.valid() && ahead_.wait_for(0s) != std::future_status::ready) return;
  wait();
  started_at_ = Clock::now();
  ahead_ = std::async(std::launch::async, [folder = folder_, from = extent_, links = take_new_links(smoother)] {
    const Extent reached = extend_history(folder, from, links);
    sync_to_disk(folder / history_name);
    return reached;
  });
}

Extent SavedHistory::complete(Archive& smoother) {
  wait();
  if (smoother.history_length() > length_) extent_ = extend_history(folder_, extent_, take_new_links(smoother));
  return extent_;
}

void SavedHistory::wait() {
  if (ahead_.valid()) extent_ = ahead_.get();
}

Content SavedHistory::take_new_links(Archive& smoother) {
  return smoother.history_from(std::exchange(length_, smoother.history_length()));
}

}  // namespace sutgsf
