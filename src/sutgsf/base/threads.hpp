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
  /// Splits the range into `parts` consecutive parts, and returns the one at `index`. Their lengths differ by at most
  /// one. No part is shorter than the first, or longer than the last.
  Range part(Index index, Index parts) const {
    const Index start = count * index / parts;
    return {first + start, count * (index + 1) / parts - start};
  }
};

/// Returns OMP_NUM_THREADS, limited to the number of cores of this process, or 1 if the variable is not set.
int threads_from_environment();

/// The cores that this process may run on.
cpu_set_t own_cores();
/// Returns the number of these cores, or a container's processor quota if that is lower.
double usable_cores(const cpu_set_t& cores);

/// Splits `whole` into `threads` parts, and calls work(thread, part) for them in parallel. If several throw, it
/// rethrows the exception of the first part, as a single thread would have.
void in_threads(int threads, Range whole, FunctionRef<int, Range> work);

}  // namespace sutgsf
