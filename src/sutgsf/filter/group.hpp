#pragma once

#include "sutgsf/base/threads.hpp"
#include "sutgsf/filter/messages.hpp"

namespace sutgsf {

/// The ranks that run one component together. Each runs its whole filter, and they share only the two parts that
/// cost: the model runs and the local analyses. This class is a group of one.
class Group {
 public:
  virtual ~Group() = default;

  /// Each member does `work` on its share of `count` items. Then `transfer` takes every share's results to all.
  virtual void share(Index count, FunctionRef<Range> work, FunctionRef<Packet&, Range> /*transfer*/) {
    work({0, count});
  }

  /// Ends the component's cycle. If any member failed, every member's outcome gets that failure.
  virtual void finish(Outcome& /*outcome*/) {}
};

}  // namespace sutgsf
