#include "support/problems.hpp"
#include "sutgsf/filter/mixture/runnalls.hpp"
#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Split, KeepsMeanAndCovarianceForEveryCountComplementAndEta) {
  Random random = seeded(1);
  for (Index count = 1; count <= 24; ++count) {
    for (const double complement : {0.0, random.uniform(), 1.0}) {
      for (const double eta : {0.0, 0.5, 5 * random.uniform()}) {
        const Component whole{1, entries(normals(5, 1, random)), normals(5, between(1, 5, random), random)};
        Split parts;
        split(whole, {1.5}, {.components = count, .complement = complement, .eta = eta}, parts);
        ASSERT_EQ(parts.size(), count);
        EXPECT_THAT(parts.weights, testing::Each(testing::Ge(0)));
        EXPECT_NEAR(dot(parts.weights, Vector(count, 1)), 1, 1e-14);
        EXPECT_TRUE(close(transposed(parts.centres) * column(parts.weights), column(whole.mean), 1e-13));
        Matrix covariance = outer(parts.root(0));
        for (Index c = 0; c < count; ++c) {
          covariance = covariance + parts.weights[c] * outer(column(parts.centres.row(c)) - column(whole.mean));
        }
        EXPECT_TRUE(close(covariance, 2.25 * outer(whole.root), 1e-13));
      }
    }
  }
}

TEST(Split, PutsTheCentresWhereThePaperDoes) {
  Split parts;
  split({1, {10, 20}, matrix({{2, 0}, {0, 1}})}, {}, {.components = 3, .complement = 0.6, .eta = 3}, parts);
  EXPECT_TRUE(close(parts.centres, matrix({{10, 20}, {13.2, 20}, {6.8, 20}}), 1e-15));
  EXPECT_EQ(parts.weights, (Vector{0.75, 0.125, 0.125}));
  EXPECT_TRUE(close(parts.root(0), matrix({{1.2, 0}, {0, 1}}), 1e-15));
}

TEST(Weigh, WorksWhereEveryLikelihoodUnderflows) {
  Branch first{{}, 0.25, {.log_likelihood = -1e4}};
  Branch second{{}, 0.75, {.log_likelihood = -1e4 - std::log(3)}};
  sutgsf::Rows rows;
  Vector sums;
  EXPECT_NEAR(weigh(std::array{&first, &second}, rows, sums).log_likelihood, -1e4 + std::log(0.5), 1e-10);
  EXPECT_NEAR(first.weight, 0.5, 1e-12);
}

TEST(Weigh, WeightsSumToOneInEveryCycle) {
  const LorenzTwin twin(8, 10, 4, 1);
  for (const Options& options :
       {Options{.components = 4}, Options{.method = Method::published, .components = 7},
        Options{.components = 3, .localization = 2}, Options{.components = 4, .reduction = Reduction::modes}}) {
    for (const Estimate& estimate : twin.run(options)) {
      EXPECT_NEAR(dot(estimate.weights, Vector(estimate.weights.size(), 1)), 1, 1e-13);
      EXPECT_THAT(estimate.diagnostics.effective_components,
                  testing::AllOf(testing::Ge(1 - 1e-12), testing::Le(options.components + 1e-9)));
    }
  }
}

TEST(Runnalls, JoinsNeighboursAndKeepsAFarLightMode) {
  std::vector<Branch> branches;
  for (const auto& [weight, mean] : {std::pair{0.05, 30.0}, {0.3, 0.0}, {0.2, -10.0}, {0.3, 0.5}, {0.15, -10.5}}) {
    branches.push_back({{weight, {mean}, identity(1)}});
  }
  std::vector<Branch*> list;
  list.reserve(branches.size());
  for (Branch& branch : branches) list.push_back(&branch);
  std::vector<Index> groups;
  EXPECT_EQ(Runnalls().group(list, identity(1, 9), Vector{81}, 3, groups), 3);
  EXPECT_EQ(groups, (std::vector<Index>{2, 0, 1, 0, 1}));
}

TEST(ReportedMixture, HasTheEstimatesMomentsAndChangesNothing) {
  const LorenzTwin twin(6, 8, 4, 2);
  for (const Reduction reduction : {Reduction::moments, Reduction::modes}) {
    const Estimate last = twin.run({.components = 3, .reduction = reduction, .report_mixture = true}).back();
    EXPECT_EQ(last.mean, twin.run({.components = 3, .reduction = reduction}).back().mean);
    Matrix covariance(6, 6);
    for (const MixtureComponent& part : last.mixture) {
      covariance = covariance + part.weight * (outer(Matrix(ConstView(part.root.data(), 6, 6, 6))) +
                                               outer(column(part.mean) - column(last.mean)));
    }
    EXPECT_TRUE(close(standard_deviations(covariance), last.std, 1e-10));
  }
}

}  // namespace
}  // namespace sutgsf::test
