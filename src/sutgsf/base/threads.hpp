#pragma once

#include <sched.h>

#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

struct Range {
  Index first = 0;
  Index count = 0;

  Index end() const { return first + count; }
  bool contains(Index index) const { return index >= first && index < end(); }
  Range within(Range other) const {
    const Index start = std::max(first, other.first);
    return {start, std::max<Index>(std::min(end(), other.end()) - start, 0)};
  }
  /// One of `parts` consecutive shares of this one. They differ by at most one, and the longer ones come last.
  Range part(Index index, Index parts) const {
    const Index start = count * index / parts;
    return {first + start, count * (index + 1) / parts - start};
  }
};

/// The number that OMP_NUM_THREADS asks for, but no more than this process has cores. One where it is not set.
int threads_from_environment();

/// The cores that this process may run on.
cpu_set_t own_cores();
/// Their number, or less under a container's quota.
double usable_cores(const cpu_set_t& cores);

/// Calls work(thread, part) for `threads` parts of the whole at once. Of their exceptions it passes on the first
/// part's, as one thread would have.
void in_threads(int threads, Range whole, FunctionRef<int, Range> work);

}  // namespace sutgsf
