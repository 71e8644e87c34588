#include "sutgsf/model/lorenz.hpp"

#include "sutgsf/model/runge_kutta.hpp"

namespace sutgsf {
namespace {

struct Lorenz96 {
  static constexpr Index reach = 2;

  static void slopes(auto state, Index size, auto parameter, auto emit) {
    const Pack<> forcing = parameter(0);
    Pack<> second_last = state(size - 2);
    Pack<> last = state(size - 1);
    Pack<> here = state(0);
    const auto visit = [&](Index i, Pack<> next) {
      emit(i, (next - second_last) * last + (forcing - here));
      second_last = last;
      last = here;
      here = next;
    };
#pragma GCC unroll 4
    for (Index i = 0; i + 1 < size; ++i) visit(i, state(i + 1));
    visit(size - 1, state(0));
  }
};

struct Lorenz63 {
  static constexpr Index reach = 1;

  static void slopes(auto state, Index /*size*/, auto parameter, auto emit) {
    const Pack<> sigma = parameter(0);
    const Pack<> rho = parameter(1);
    const Pack<> beta = parameter(2);
    const Pack<> x = state(0);
    const Pack<> y = state(1);
    const Pack<> z = state(2);
    emit(0, sigma * (y - x));
    emit(1, x * (rho - z) - y);
    emit(2, x * y - beta * z);
  }
};

}  // namespace

std::unique_ptr<Dynamics> make_lorenz96() { return std::make_unique<RungeKutta<Lorenz96>>(); }

std::unique_ptr<Dynamics> make_lorenz63() { return std::make_unique<RungeKutta<Lorenz63>>(); }

}  // namespace sutgsf
