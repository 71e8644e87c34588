#pragma once

#include <array>

namespace sutgsf {

/// Keeps OpenBLAS, MKL, BLIS and FlexiBLAS to one thread.
/// Restores the caller's thread count afterwards: a program that links the library may want its threads.
class OneBlasThread {
 public:
  OneBlasThread();
  ~OneBlasThread();
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;

 private:
  /// Each library's thread count before it was set to one.
  std::array<int, 4> threads_{};
};

}  // namespace sutgsf
