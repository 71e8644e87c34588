#pragma once

#include <cstdint>
#include <functional>
#include <vector>

// Boost.Odeint's integrators, for one state vector at a time. This header and its source are C++17: before Boost 1.75
// the matrices of Odeint's stiff method do not compile as C++20.
namespace sutgsf {

enum class Integrator : std::uint8_t {
  /// Classical Runge-Kutta in equal steps.
  rk4,
  /// Dormand and Prince's 5(4) pair.
  adaptive,
  /// A fourth-order Rosenbrock method, with a Jacobian from differences.
  stiff,
};

using Derivative = std::function<void(const double* state, double time, double* slope)>;

/// `rk4` takes `steps` equal steps. `adaptive` and `stiff` choose their own, no longer than (to - from) / steps, to
/// keep each step's error below `tolerance` times the state's size. If that fails, the state becomes NaN.
void integrate(Integrator integrator, const Derivative& derivative, std::vector<double>& state, double from, double to,
               std::int64_t steps, double tolerance);

}  // namespace sutgsf
