#include "support/plain.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Random, IsStandardNormalAndKeyed) {
  Random random = seeded(5);
  const Vector draws = entries(normals(40000, 1, random));
  EXPECT_NEAR(dot(draws, Vector(40000, 1)) / 40000, 0, 0.02);
  EXPECT_NEAR(squared_norm(draws) / 40000, 1, 0.03);
  EXPECT_EQ(Random(1, Stream::rotation, {2, 3}).bits(), Random(1, Stream::rotation, {2, 3}).bits());
  EXPECT_NE(Random(1, Stream::rotation, {2, 3}).bits(), Random(1, Stream::rotation, {3, 2}).bits());
}

}  // namespace
}  // namespace sutgsf::test
