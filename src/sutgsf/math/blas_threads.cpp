#include "sutgsf/math/blas_threads.hpp"

#include <dlfcn.h>

#include <cstdint>

namespace sutgsf {
namespace {

/// A library's functions for its thread count. They are looked up at run time, since a site may install any BLAS under
/// the same library name.
struct ThreadControl {
  ThreadControl(const char* getter, const char* setter)
      : get(reinterpret_cast<decltype(get)>(dlsym(RTLD_DEFAULT, getter))),
        set(reinterpret_cast<decltype(set)>(dlsym(RTLD_DEFAULT, setter))) {}

  // BLIS uses 64-bit counts. The others use the lower half of the same register, so one signature serves all.
  int (*get)();
  void (*set)(std::int64_t);
};

const std::array<ThreadControl, 4>& thread_controls() {
  static const std::array<ThreadControl, 4> controls{{{"openblas_get_num_threads", "openblas_set_num_threads"},
                                                      {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
                                                      {"bli_thread_get_num_threads", "bli_thread_set_num_threads"},
                                                      {"flexiblas_get_num_threads", "flexiblas_set_num_threads"}}};
  return controls;
}

}  // namespace

OneBlasThread::OneBlasThread() {
  for (std::size_t k = 0; k < threads_.size(); ++k) {
    const ThreadControl& control = thread_controls().at(k);
    threads_.at(k) = control.get != nullptr && control.set != nullptr ? control.get() : 1;
    if (threads_.at(k) > 1) control.set(1);
  }
}

OneBlasThread::~OneBlasThread() {
  for (std::size_t k = threads_.size(); k-- > 0;) {
    if (threads_.at(k) > 1) thread_controls().at(k).set(threads_.at(k));
  }
}

}  // namespace sutgsf
