#include "sutgsf/base/threads.hpp"

#include <cstdlib>
#include <exception>
#include <fstream>

namespace sutgsf {

cpu_set_t own_cores() {
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof cores, &cores);
  return cores;
}

double usable_cores(const cpu_set_t& cores) {
  const double count = std::max(CPU_COUNT(&cores), 1);
  double quota = 0;
  double period = 0;
  return std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period ? std::min(count, quota / period) : count;
}

int threads_from_environment() {
  const char* asked = std::getenv("OMP_NUM_THREADS");
  const cpu_set_t cores = own_cores();
  if (asked == nullptr || CPU_COUNT(&cores) == 0) return 1;
  return static_cast<int>(std::clamp<long>(std::strtol(asked, nullptr, 10), 1, CPU_COUNT(&cores)));
}

void in_threads(int threads, Range whole, FunctionRef<int, Range> work) {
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
