#include "sutgsf/math/unscented.hpp"

#include "support/plain.hpp"

namespace sutgsf::test {
namespace {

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

}  // namespace
}  // namespace sutgsf::test
