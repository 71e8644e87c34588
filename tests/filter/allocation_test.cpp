#include <atomic>

#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace {
std::atomic<long> allocations{0};
}

// Counted at malloc, which Eigen and LAPACK call directly.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-*)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

[[gnu::visibility("default")]] void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}
[[gnu::visibility("default")]] void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-*)

namespace sutgsf::test {
namespace {

TEST(SteadyCycle, AllocatesNothing) {
  for (const Index states : {12, 60}) {
    LorenzTwin twin(states, 24, 1, 1);
    for (std::size_t k = 0; k < twin.values.size(); k += 3) twin.values[k][k % states] = not_a_number;
    twin.values[4][0] += 25;  // recovery gets its buffers when it first acts
    twin.problem.process_noise = {{.variance = {0.01}}};
    for (const Options& options :
         {Options{}, Options{.passes = 2, .points = Points::simplex}, Options{.components = 3, .max_rank = 10},
          Options{.method = Method::published, .components = 2},
          Options{.adaptive_inflation = true, .passes = 3, .rotate = true},
          Options{.components = 2, .max_rank = 6, .passes = 2, .localization = 3}}) {
      Filter filter(twin.problem, options);
      for (std::size_t k = 0; k < 12; ++k) filter.assimilate(twin.times[k], twin.values[k]);
      const long before = allocations;
      for (std::size_t k = 12; k < 24; ++k) filter.assimilate(twin.times[k], twin.values[k]);
      EXPECT_EQ(allocations - before, 0) << states << " states, " << options.components << " components";
      EXPECT_GT(before, 0);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
