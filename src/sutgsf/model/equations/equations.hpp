#pragma once

#include <optional>

#include "sutgsf/limits.hpp"
#include "sutgsf/model/equations/expressions.hpp"
#include "sutgsf/model/equations/integrators.hpp"

namespace sutgsf {

struct EquationSettings {
  /// Without an integrator, the formulas give each state's next value rather than its derivative.
  std::optional<Integrator> integrator;
  double tolerance = 1e-8;
  /// The integrator's intermediate states are clamped to these bounds too.
  std::vector<Bound> bounds;
};

/// One formula for each state, in order.
std::unique_ptr<Dynamics> make_equations(std::unique_ptr<Expressions> expressions, EquationSettings settings);

}  // namespace sutgsf
