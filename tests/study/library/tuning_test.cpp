#include "support/problems.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

TEST(Tune, FindsASamplesMeanAndVarianceAndStepsAroundFailures) {
  const auto log_likelihood = [](ConstSpan values) {
    if (values[0] > 4.5) throw RunError("blown up");
    Filter filter(walk(values[0], 0, values[1]));
    for (const double value : {1, 2, 6, 7}) filter.assimilate(0, Vector{value});
    return filter.log_likelihood();
  };
  const Tuned tuned = tune(log_likelihood, {{.start = 0}, {.start = 1000, .logarithmic = true}});
  EXPECT_TRUE(tuned.converged);
  EXPECT_TRUE(close(tuned.values, Vector{4, 6.5}, 1e-3));
  EXPECT_NEAR(tune(log_likelihood, {{.start = 0, .upper = 3}, {.start = 1, .logarithmic = true}}).values[1], 7.5, 0.01);
  EXPECT_THAT(message_of<RunError>([&] { tune(log_likelihood, {{.start = 5}, {.start = 1}}); }), HasSubstr("blown up"));
}

}  // namespace
}  // namespace sutgsf::test
