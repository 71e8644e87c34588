#include "sutgsf/math/taper.hpp"

#include "support/plain.hpp"

namespace sutgsf::test {
namespace {

TEST(Taper, HasGaspariAndCohnsValues) {
  EXPECT_EQ(gaspari_cohn(0), 1);
  EXPECT_NEAR(gaspari_cohn(0.5), 263.0 / 384, 1e-15);
  EXPECT_NEAR(gaspari_cohn(1), 5.0 / 24, 1e-15);
  EXPECT_NEAR(gaspari_cohn(1.5), 19.0 / 1152, 1e-15);
  EXPECT_EQ(gaspari_cohn(2), 0);
}

TEST(Taper, UsesRowsOrElseColumns) {
  Matrix scratch;
  Matrix tall = matrix({{4, 1}, {1, 5}, {4, 6}});  // the first two rows are 5 apart, and the last is 5 from the first
  Matrix wide = transposed(tall);
  taper_by_row_distance(tall, 5, scratch);
  taper_by_row_distance(wide, 5, scratch);
  const double one = 5.0 / 24;
  EXPECT_TRUE(close(tall, matrix({{4, one}, {one, 5}, {4 * one, 6 * gaspari_cohn(std::sqrt(10) / 5)}}), 1e-15));
  EXPECT_TRUE(close(wide, transposed(tall), 1e-15));
}

}  // namespace
}  // namespace sutgsf::test
