#include "sutgsf/math/statistics.hpp"

#include "support/plain.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Statistics, DescribeASampleFarFromZeroAndLeaveOutNaN) {
  const Sample sample = describe_sample(Vector{1e9 + 1, not_a_number, 1e9 + 3, 1e9 + 5});
  EXPECT_EQ(sample.mean, 1e9 + 3);
  EXPECT_EQ(sample.deviation, 2);
  EXPECT_DOUBLE_EQ(sample.standard_error, 2 / std::sqrt(3));
  EXPECT_TRUE(std::isnan(describe_sample(Vector{1}).standard_error));
  EXPECT_TRUE(std::isnan(describe_sample({}).mean));
}

TEST(Statistics, ANonnegativeFitMeetsTheConditionsForAMinimum) {
  Random random = seeded(3);
  for (int trial = 0; trial < 10; ++trial) {
    const Matrix a = normals(9, 4, random);
    const Matrix b = normals(1, 9, random);
    const Vector x = fit_nonnegative(rows_of(a), b.row(0));
    Vector gradient(4);
    for (Index r = 0; r < 9; ++r) add_scaled(gradient, dot(a.row(r), x) - b(0, r), a.row(r));
    for (Index j = 0; j < 4; ++j) {
      EXPECT_GE(x[j], 0);
      EXPECT_GT(gradient[j], -1e-10);
      EXPECT_NEAR(gradient[j] * x[j], 0, 1e-10);
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
