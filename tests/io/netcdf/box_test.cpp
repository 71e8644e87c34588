#include "sutgsf/io/netcdf/box.hpp"

#include "support/plain.hpp"

namespace sutgsf::test {
namespace {

TEST(Box, CutsEveryStretchIntoBoxesOfTheSameCellsInOrder) {
  const Box whole{{0, 7, 0, 0}, {3, 1, 4, 2}};
  for (Index first = 0; first < 24; ++first) {
    for (Index end = first + 1; end <= 24; ++end) {
      Index next = first;
      whole.for_each_part({first, end - first}, [&](const Box& part, Index at) {
        EXPECT_EQ(first + at, next);
        EXPECT_EQ(part.start[1], 7);
        for (std::size_t k = 0; k < part.count[0] * part.count[2] * part.count[3]; ++k) {
          const std::size_t level = part.start[0] + k / part.count[3] / part.count[2];
          const std::size_t row = part.start[2] + k / part.count[3] % part.count[2];
          EXPECT_EQ(8 * level + 2 * row + part.start[3] + k % part.count[3], next++);
        }
      });
      EXPECT_EQ(next, end);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
