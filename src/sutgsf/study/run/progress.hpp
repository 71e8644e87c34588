#pragma once

#include <chrono>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A bar on a terminal; in a log, a plain line at each tenth and at least once a minute.
class Progress {
 public:
  /// `earlier` cycles were done before a checkpoint.
  Progress(Index total, Index earlier);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(Index done, double spread);

 private:
  using Clock = std::chrono::steady_clock;

  Index total_;
  Index earlier_;
  bool terminal_;
  Clock::time_point start_ = Clock::now();
  double shown_at_ = -1;
  Index shown_tenth_;
};

}  // namespace sutgsf
