#include "sutgsf/math/roots.hpp"

#include "support/plain.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/unscented.hpp"
#include "sutgsf/math/vectors.hpp"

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

TEST(RandomRoots, RotationsAreOrthogonalAndSketchesKeepEachVariance) {
  Random random = seeded(2);
  Vector scratch;
  for (Index size = 1; size < 20; ++size) {
    Matrix rotation(size, size);
    random_rotation(rotation, random, scratch);
    EXPECT_TRUE(close(outer(rotation), identity(size), 1e-14));
  }
  Matrix root(4, 2);
  random_root(root, Vector{1, 0, 9, 4}, random);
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

TEST(Unscented, RootsGiveThePapersWeightedSums) {
  Random random = seeded(4);
  for (int trial = 0; trial < 200; ++trial) {
    const Index rank = between(1, 10, random);
    const auto l = static_cast<double>(rank);
    const double alpha = 0.3 + 1.5 * random.uniform();
    const double beta = 3 * random.uniform();
    const double lambda = 4 * random.uniform() - 0.9;
    const double centre = lambda / (alpha * alpha * (l + lambda)) + 1 - 1 / (alpha * alpha);
    if (centre + 1 + beta - alpha * alpha < 0 && beta < alpha * alpha) continue;

    const Matrix images = normals(3, 2 * rank + 1, random);
    Vector weights(2 * rank, 1 / (2 * alpha * alpha * (l + lambda)));
    weights.push_back(centre);
    const Matrix mean = images * column(weights);
    weights.back() += 1 + beta - alpha * alpha;
    Matrix covariance(3, 3);
    for (Index j = 0; j <= 2 * rank; ++j)
      covariance = covariance + weights[j] * outer(Matrix(images.columns(j, 1)) - mean);

    Vector got(3);
    Matrix root(3, 2 * rank);
    unscented_roots(images, {alpha * std::sqrt(l + lambda), beta - alpha * alpha}, got, root.columns(0, rank),
                    root.columns(rank, rank));
    EXPECT_TRUE(close(got, entries(mean), 1e-12));
    EXPECT_TRUE(close(outer(root), covariance, 1e-12));
  }
}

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
