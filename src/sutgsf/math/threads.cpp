#include "sutgsf/math/threads.hpp"

#include <sched.h>

#include <cstdlib>
#include <exception>

namespace sutgsf {

int threads_from_environment() {
  const char* asked = std::getenv("OMP_NUM_THREADS");
  cpu_set_t cores;
  if (asked == nullptr || sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return static_cast<int>(std::clamp<long>(std::strtol(asked, nullptr, 10), 1, CPU_COUNT(&cores)));
}

void in_threads(int threads, Share whole, FunctionRef<int, Share> work) {
  if (threads == 1) {
    work(0, whole);
    return;
  }
  std::exception_ptr failure;
  int failed_part = threads;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
  for (int thread = 0; thread < threads; ++thread) {
    try {
      if (whole.part(thread, threads).count > 0) work(thread, whole.part(thread, threads));
    } catch (...) {
#pragma omp critical(sutgsf_failure)
      if (thread < failed_part) {
        failed_part = thread;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sutgsf
