#include "support/problems.hpp"
#include "sutgsf/model/equations/equations.hpp"

namespace sutgsf::test {
namespace {

using testing::HasSubstr;

double value_of(const std::string& formula) {
  Expressions expressions({{"x"}, {"k"}, {"u"}});
  expressions.add(formula);
  expressions.set_surroundings({matrix({{5}}), Vector{7}}, 0, 0.5);
  expressions.state()[0] = 3;
  double result = 0;
  expressions.evaluate(11, &result);
  return result;
}

TEST(Expressions, MeanWhatTheyDoOnPaper) {
  for (const auto& [formula, expected] : std::vector<std::pair<std::string, double>>{{"x + k * u - t * dt", 32.5},
                                                                                     {"U", 7},
                                                                                     {"-x^2", -9},
                                                                                     {"2**x**2", 512},
                                                                                     {"x^-1", 1.0 / 3},
                                                                                     {"1 / 2", 0.5},
                                                                                     {"log(exp(x))", 3},
                                                                                     {"log10(1e3)", 3},
                                                                                     {"mod(-1, x)", 2},
                                                                                     {"x >= 3 ? 1 : 2", 1},
                                                                                     {"x == 3 && k != 3", 1},
                                                                                     {"atan2(1, 0) / pi", 0.5},
                                                                                     {"min(u, k, 9)", 5},
                                                                                     {"k - x - 1", 1}}) {
    EXPECT_NEAR(value_of(formula), expected, 1e-14) << formula;
  }
}

TEST(Expressions, AreRefusedWithTheCause) {
  for (const auto& [formula, cause] : std::vector<std::pair<std::string, std::string>>{
           {"x + y", "'y' is not a state"},
           {"0,5 * x", "comma"},
           {"x = 2", "assign"},
           {"(x", "parenthesis"},
           {"", "mpty"},
           {"2 x", "Unexpected"},
           {std::string(101, '(') + "x" + std::string(101, ')'), "limit of 100"},
           {std::string(4001, '1'), "limit of 4000"}}) {
    EXPECT_THAT(message_of<InputError>([&text = formula] { value_of(text); }), HasSubstr(cause)) << formula;
  }
}

double integrated(const std::string& formula, Integrator integrator, double start, double to, Index steps) {
  auto expressions = std::make_unique<Expressions>(Symbols{{"x"}, {}, {}});
  expressions->add(formula);
  Matrix state = matrix({{start}});
  make_equations(std::move(expressions), {integrator, 1e-9, {}})
      ->advance(state, {.from = 0, .to = to, .steps = steps}, {});
  return state(0, 0);
}

TEST(Integrators, MatchClosedForms) {
  for (const Integrator integrator : {Integrator::rk4, Integrator::adaptive, Integrator::stiff}) {
    const Index steps = integrator == Integrator::rk4 ? 300 : 1;
    EXPECT_NEAR(integrated("x * (1 - x)", integrator, 0.1, 3, steps), 1 / (1 + 9 * std::exp(-3)), 1e-7);
    EXPECT_NEAR(integrated("x * cos(t)", integrator, 1, 3, steps), std::exp(std::sin(3)), 1e-6);
  }
  EXPECT_NEAR(integrated("-1e9 * (x - cos(t)) - sin(t)", Integrator::stiff, 5, 2, 1), std::cos(2), 1e-6);
}

TEST(Integrators, GiveNanWhereTheSolutionEnds) {
  for (const Integrator integrator : {Integrator::adaptive, Integrator::stiff}) {
    EXPECT_TRUE(std::isnan(integrated("x^2", integrator, 1, 2, 1)));
    EXPECT_TRUE(std::isnan(integrated("sqrt(-x)", integrator, 1, 2, 1)));
  }
}

}  // namespace
}  // namespace sutgsf::test
