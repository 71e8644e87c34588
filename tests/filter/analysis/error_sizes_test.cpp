#include "support/problems.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(ErrorSizes, ScaleACorrelatedNoiseInBothMethods) {
  Random random = seeded(3);
  const LinearProblem linear(3, 3, random);
  const Matrix scales = matrix({{2, 0, 0}, {0, 1, 0}, {0, 0, 0.1}});
  for (const Method method : {Method::square_root, Method::published}) {
    Filter filter(linear.problem(), {.method = method});
    Kalman kalman = linear.kalman();
    const Vector values{1, not_a_number, 2};
    filter.assimilate(0, values, Vector{2, not_a_number, 0.1});
    kalman.update(linear.observer, scales * linear.observation_noise * scales, values);
    kalman.update(linear.observer, linear.observation_noise, values);
    EXPECT_TRUE(close(filter.assimilate(0, values).mean, entries(kalman.mean), 1e-10));
    EXPECT_NEAR(filter.log_likelihood(), kalman.log_likelihood, 1e-9);
  }
}

}  // namespace
}  // namespace sutgsf::test
