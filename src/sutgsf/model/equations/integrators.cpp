#include "sutgsf/model/equations/integrators.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4_controller.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>
#include <limits>

namespace sutgsf {
namespace {

namespace odeint = boost::numeric::odeint;
using State = std::vector<double>;
using Stiff = odeint::rosenbrock4<double>;

/// Below this size a state's error counts as absolute, so that a state may pass through zero.
constexpr double smallest_size = 1e-6;
constexpr std::int64_t most_attempts_per_step = 100'000;

template <class Stepper, class System, class Values>
void drive(Stepper stepper, const System& system, Values& state, double from, double to, std::int64_t steps) {
  const auto finite = [](double value) { return std::isfinite(value); };
  const double longest = (to - from) / static_cast<double>(steps);
  double time = from;
  double step = longest;
  Values next = state;
  for (std::int64_t attempt = 0; attempt < most_attempts_per_step * steps && step > 1e-14 * longest; ++attempt) {
    const double before = time;
    const double tried = step = std::min({step, longest, to - time});
    next = state;
    const bool accepted = stepper.try_step(system, next, time, step) == odeint::success;
    if (!std::all_of(next.begin(), next.end(), finite)) {
      // Odeint treats an error of NaN as small, so the step must be rejected here.
      time = before;
      step = tried / 4;
      if constexpr (std::is_same_v<Values, State>) stepper.reset();
    } else if (accepted) {
      state = next;
      if (to - time <= 1e-12 * longest) return;
    }
  }
  std::fill(state.begin(), state.end(), std::numeric_limits<double>::quiet_NaN());
}

// Time is integrated as an extra state, because Odeint's own terms for a dependence on time are only first-order
// accurate.
void integrate_stiff(const Derivative& derivative, State& state, double from, double to, std::int64_t steps,
                     double tolerance) {
  const std::size_t size = state.size() + 1;
  const auto slope = [&](const Stiff::state_type& x, Stiff::state_type& dx, double /*time*/) {
    derivative(&x[0], from + x[size - 1], &dx[0]);
    dx[size - 1] = 1;
  };
  Stiff::state_type moved(size);
  Stiff::state_type here(size);
  Stiff::state_type there(size);
  const auto jacobian = [&](const Stiff::state_type& x, Stiff::matrix_type& matrix, double time,
                            Stiff::state_type& by_time) {
    moved = x;
    slope(x, here, time);
    for (std::size_t j = 0; j < size; ++j) {
      const double nudge =
          1.5e-8 * (j + 1 < size ? std::max(std::abs(x[j]), smallest_size) : std::abs(from) + to - from);
      moved[j] += nudge;
      slope(moved, there, time);
      moved[j] = x[j];
      for (std::size_t i = 0; i < size; ++i) matrix(i, j) = (there[i] - here[i]) / nudge;
      by_time[j] = 0;
    }
  };
  Stiff::state_type values(size, 0.0);
  std::copy(state.begin(), state.end(), values.begin());
  drive(odeint::rosenbrock4_controller<Stiff>(tolerance * smallest_size, tolerance), std::make_pair(slope, jacobian),
        values, from, to, steps);
  std::copy_n(values.begin(), state.size(), state.begin());
}

}  // namespace

void integrate(Integrator integrator, const Derivative& derivative, State& state, double from, double to,
               std::int64_t steps, double tolerance) {
  const auto slope = [&](const State& x, State& dx, double time) { derivative(x.data(), time, dx.data()); };
  if (integrator == Integrator::stiff) {
    integrate_stiff(derivative, state, from, to, steps, tolerance);
  } else if (integrator == Integrator::adaptive) {
    using Controlled = odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<State>>;
    drive(Controlled(Controlled::error_checker_type(tolerance * smallest_size, tolerance)), slope, state, from, to,
          steps);
  } else {
    // Kept, so that its work vectors are allocated once.
    thread_local odeint::runge_kutta4<State, double, State, double, odeint::range_algebra, odeint::default_operations,
                                      odeint::always_resizer>
        stepper;
    const double step = (to - from) / static_cast<double>(steps);
    for (std::int64_t k = 0; k < steps; ++k) stepper.do_step(slope, state, from + static_cast<double>(k) * step, step);
  }
}

}  // namespace sutgsf
