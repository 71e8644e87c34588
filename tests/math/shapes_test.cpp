#include "support/plain.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(ShapesDeathTest, StopAKernelAtItsDoor) {
#ifdef NDEBUG
  GTEST_SKIP() << "debug and sanitizer builds check shapes";
#endif
  Matrix wide(2, 3);
  Matrix tall(3, 2);
  Matrix square(2, 2);
  multiply(square, wide, tall);
  EXPECT_DEATH(multiply(square, tall, wide), "has_shape");
  EXPECT_DEATH(transpose(square, wide), "has_shape");
  EXPECT_DEATH(upper_gram(square, wide), "cols");
  EXPECT_DEATH(copy(square, tall), "rows");
  EXPECT_DEATH(wide.columns(2, 2), "cols");
  EXPECT_DEATH(static_cast<void>(cholesky(tall, 0)), "rows");
}

}  // namespace
}  // namespace sutgsf::test
