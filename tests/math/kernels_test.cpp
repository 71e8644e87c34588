#include "support/plain.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/inverse_root.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(PlainAlgebra, IsRightByEye) {
  const Matrix a = matrix({{1, 2}, {3, 4}});
  EXPECT_EQ(rows_of(a * matrix({{0, 1}, {1, 1}})), (Rows{{2, 3}, {4, 7}}));
  EXPECT_TRUE(close(inverse(a), matrix({{-2, 1}, {1.5, -0.5}}), 1e-15));
  Kalman kalman{matrix({{0}}), matrix({{3}})};
  kalman.update(matrix({{1}}), matrix({{1}}), Vector{4});
  EXPECT_EQ(kalman.mean(0, 0), 3);
  EXPECT_EQ(kalman.covariance(0, 0), 0.75);
}

TEST(Products, MatchPlainOnesAtEveryTailAndAcrossBlocks) {
  Random random = seeded(1);
  for (int trial = 0; trial < 120; ++trial) {
    const Matrix left = normals(between(1, 13, random), trial % 20 == 0 ? 530 : between(1, 20, random), random);
    const Matrix right = normals(left.cols(), trial % 20 == 1 ? 400 : between(1, 60, random), random);
    const Matrix expected = left * right;
    Matrix got = normals(left.rows(), right.cols(), random);
    multiply(got, left, right);
    EXPECT_TRUE(close(got, expected, 1e-13));
    multiply_transposed(got, transposed(left), right);
    EXPECT_TRUE(close(got, expected, 1e-13));
    got = 3 * expected;
    subtract_transposed_product(got, transposed(left), right);
    EXPECT_TRUE(close(got, 2 * expected, 1e-13));
    multiply_row(got.row(0), left.row(0), right);
    EXPECT_TRUE(close(got.row(0), expected.row(0), 1e-12));

    Matrix gram(right.cols(), right.cols());
    upper_gram(gram, right);
    mirror_upper(gram);
    EXPECT_TRUE(close(gram, outer(transposed(right)), 1e-13));
    got.resize(right.cols(), right.rows());
    transpose(got, right);
    EXPECT_TRUE(close(got, transposed(right), 0));
  }
}

TEST(Products, AreTheSameInBlas) {
  Random random = seeded(7);
  const Matrix left = normals(195, 131, random);
  const Matrix right = normals(131, 201, random);
  const Matrix expected = left * right;
  Matrix got(195, 201);
  multiply(got, left, right);
  EXPECT_TRUE(close(got, expected, 1e-13));
  got = 3 * expected;
  subtract_transposed_product(got, transposed(left), right);
  EXPECT_TRUE(close(got, 2 * expected, 1e-13));
  upper_gram(got, right);
  add_upper_gram(got, right);
  mirror_upper(got.columns(0, 195));
  EXPECT_TRUE(close(got, (2 * outer(transposed(right))).view().band(0, 195), 1e-13));
}

TEST(Cholesky, FactorsAndJudgesPivotsInLapackToo) {
  constexpr Index size = 401;
  // min(i, j) + 1 has a factor of ones, and its pivots fall to 1 / size of the diagonal.
  Matrix augmented(size, size + 1);
  for (Index i = 0; i < size; ++i) std::ranges::fill(augmented.row(i).subspan(i), static_cast<double>(i + 1));
  Matrix again = augmented;
  EXPECT_FALSE(cholesky(again, 1.01 / size));
  ASSERT_TRUE(cholesky(augmented, 0.99 / size));
  for (Index i = 0; i < size; ++i) ASSERT_TRUE(close(augmented.row(i).subspan(i), Vector(size + 1 - i, 1), 1e-12));
}

TEST(Cholesky, FactorsAndSolves) {
  Random random = seeded(2);
  for (Index size = 1; size < 30; ++size) {
    const Matrix covariance = outer(normals(size, size + 3, random));
    const Matrix sides = normals(size, between(1, 9, random), random);
    Matrix augmented(size, size + sides.cols());
    copy(augmented, covariance);
    copy(augmented.columns(size, sides.cols()), sides);
    ASSERT_TRUE(cholesky(augmented, 0));
    Matrix lower(size, size);
    lower_factor(lower, augmented.columns(0, size));
    EXPECT_TRUE(close(outer(lower), covariance, 1e-14));
    EXPECT_TRUE(close(lower * Matrix(augmented.columns(size, sides.cols())), sides, 1e-12));

    double expected = 0;
    const Matrix solution = inverse(covariance, &expected) * sides;
    EXPECT_NEAR(log_determinant(augmented), expected, 1e-10);
    Vector solved = entries(augmented.columns(size, 1));
    back_substitute(augmented, solved);
    EXPECT_TRUE(close(solved, entries(solution.columns(0, 1)), 1e-10));
  }
}

TEST(Cholesky, ReportsCancellationAndNan) {
  for (const double corner : {1 + 1e-7, 1.0, 0.5, not_a_number}) {
    Matrix nearly_singular = matrix({{1, 1}, {1, corner}});
    EXPECT_FALSE(cholesky(nearly_singular, 1e-5));
  }
}

TEST(InverseRoot, IsTheSymmetricRootBySeriesAndByEigenvectors) {
  Random random = seeded(3);
  InverseRoot inverse_root;
  for (const double size : {0.0, 1e-3, 0.1, 10.0, 1e5}) {
    const Matrix gram = size * outer(normals(9, 6, random));
    Matrix root(9, 9);
    inverse_root(gram, identity(9).view().band(0, 1), 1e-14, root.view().band(0, 1));
    inverse_root(gram, identity(9).view().band(1, 8), 1e-14, root.view().band(1, 8));
    EXPECT_TRUE(close(root, transposed(root), 1e-12));
    EXPECT_TRUE(close(root * root, inverse(identity(9) + gram), 1e-9));
  }
}

}  // namespace
}  // namespace sutgsf::test
