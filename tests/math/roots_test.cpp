#include "sutgsf/math/roots.hpp"

#include "support/plain.hpp"
#include "sutgsf/layout/band_roots.hpp"
#include "sutgsf/math/truncation.hpp"

namespace sutgsf::test {
namespace {

TEST(Triangularizer, KeepsTheCovarianceAtAnyRank) {
  Random random = seeded(1);
  Triangularizer triangularize;
  for (Index rank = 1; rank <= 7; ++rank) {
    const Matrix wide = normals(7, rank, random) * normals(rank, 12, random);
    Matrix lower(7, 7);
    triangularize(wide, lower);
    EXPECT_TRUE(close(outer(lower), outer(wide), 1e-13));
  }
}

TEST(Triangularizer, KeepsADifferenceThatSquaringWouldLose) {
  Matrix lower(2, 2);
  Triangularizer()(matrix({{1, 0, 0}, {1, 3e-10, 4e-10}}), lower);
  EXPECT_NEAR(lower(1, 1), 5e-10, 1e-20);
}

TEST(Triangularizer, TakesALargeSingularRoot) {
  Random random = seeded(8);
  const Matrix wide = normals(130, 20, random) * normals(20, 140, random);
  Matrix lower(130, 130);
  Triangularizer()(wide, lower);
  EXPECT_TRUE(close(outer(lower), outer(wide), 1e-13));
  EXPECT_EQ(lower(0, 1), 0);
}

TEST(RandomRoots, RotationsAreOrthogonalAndSketchesKeepEachVariance) {
  Random random = seeded(2);
  Vector scratch;
  for (Index size = 1; size < 20; ++size) {
    Matrix rotation(size, size);
    random_rotation(rotation, random, scratch);
    EXPECT_TRUE(close(outer(rotation), identity(size), 1e-14));
  }
  Matrix root(4, 2);
  random_root(root, Vector{1, 0, 9, 4}, sutgsf::Rows(4), random);
  EXPECT_TRUE(close(standard_deviations(outer(root)), Vector{1, 0, 3, 2}, 1e-15));
}

TEST(Truncation, KeepsTheLeadingDirectionsThroughEitherGramMatrix) {
  Random random = seeded(3);
  Vector scratch;
  for (const auto& [rows, cols] : {std::pair<Index, Index>{5, 9}, {9, 5}, {60, 70}, {70, 60}}) {
    Matrix left(rows, rows);
    Matrix right(cols, cols);
    random_rotation(left, random, scratch);
    random_rotation(right, random, scratch);
    Matrix values(rows, cols);
    for (Index j = 0; j < 4; ++j) values(j, j) = 4 - static_cast<double>(j);
    RankRule rule{2, 2};
    Matrix root;
    EXPECT_NEAR(Truncation()(left * values * right, Vector(rows, 1), rule, root), 5.0 / 30, 1e-13);
    EXPECT_TRUE(close(outer(root), outer(left * Matrix(values.columns(0, 2))), 1e-13));
  }
}

TEST(RankRule, MovesTheThresholdAsThePaperSays) {
  const Vector eigenvalues{900, 98.4, 0.9, 0.7};
  RankRule inside{1, 4, 1000};
  EXPECT_EQ(inside.choose(eigenvalues), 2);
  EXPECT_EQ(inside.threshold, 1000);
  RankRule too_few{3, 4, 1000};
  EXPECT_EQ(too_few.choose(eigenvalues), 3);
  EXPECT_DOUBLE_EQ(too_few.threshold, 1.1 * 1000 + 200);
  RankRule too_many{1, 1, 200};
  EXPECT_EQ(too_many.choose(eigenvalues), 1);
  EXPECT_GE(too_many.threshold, 1);
  RankRule hopeless{3, 3, 1000};
  for (int cycle = 0; cycle < 100; ++cycle) EXPECT_EQ(hopeless.choose(Vector{1, 0, 0}), 3);
  EXPECT_EQ(hopeless.threshold, 1e12);
}

}  // namespace
}  // namespace sutgsf::test
