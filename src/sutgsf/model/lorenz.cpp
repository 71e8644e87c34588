#include "sutgsf/model/lorenz.hpp"

#include "sutgsf/model/runge_kutta.hpp"

namespace sutgsf {
namespace {

struct Lorenz96 {
  double forcing;

  void operator()(auto state, Index size, auto emit) const {
    const double push = forcing;  // a local copy, which the stores in `emit` cannot alias
    Pack<> second_last = state(size - 2);
    Pack<> last = state(size - 1);
    Pack<> here = state(0);
    const auto visit = [&](Index i, Pack<> next) {
      emit(i, (next - second_last) * last + (push - here));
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
  double sigma;
  double rho;
  double beta;

  void operator()(auto state, Index /*size*/, auto emit) const {
    const Pack<> x = state(0);
    const Pack<> y = state(1);
    const Pack<> z = state(2);
    emit(0, sigma * (y - x));
    emit(1, x * (rho - z) - y);
    emit(2, x * y - beta * z);
  }
};

}  // namespace

std::unique_ptr<Model> make_lorenz96(double forcing) {
  return std::make_unique<RungeKutta<Lorenz96>>(Lorenz96{forcing});
}

std::unique_ptr<Model> make_lorenz63(double sigma, double rho, double beta) {
  return std::make_unique<RungeKutta<Lorenz63>>(Lorenz63{sigma, rho, beta});
}

}  // namespace sutgsf
