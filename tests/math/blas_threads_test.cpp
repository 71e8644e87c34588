#include "sutgsf/math/blas_threads.hpp"

#include "support/plain.hpp"

namespace {

int mkl_threads = 6;
std::int64_t blis_threads = 3;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): stand-ins for the libraries' own
#pragma GCC visibility push(default)
extern "C" {
int MKL_Get_Max_Threads() { return mkl_threads; }
void MKL_Set_Num_Threads(int threads) { mkl_threads = threads; }
std::int64_t bli_thread_get_num_threads() { return blis_threads; }
void bli_thread_set_num_threads(std::int64_t threads) { blis_threads = threads; }
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming)

namespace sutgsf::test {
namespace {

TEST(BlasThreads, AreOneForAWhileInMklAndBlisToo) {
  {
    const OneBlasThread one_thread;
    EXPECT_EQ(std::pair(mkl_threads, blis_threads), std::pair(1, std::int64_t{1}));
  }
  EXPECT_EQ(std::pair(mkl_threads, blis_threads), std::pair(6, std::int64_t{3}));
}

}  // namespace
}  // namespace sutgsf::test
