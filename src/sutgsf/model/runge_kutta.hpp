#pragma once

#include <utility>

#include "sutgsf/math/pack.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// The classical fourth-order method on one vector register's worth of sigma points at a time. They stay in
/// cache through all the steps of a leg, and each stage is fused with the derivative's own loop.
///
/// `Derivative` is called as derivative(state, size, emit). It reads state i as state(i), a Pack, and calls
/// emit(i, slope) once for each.
template <class Derivative>
class RungeKutta final : public Model {
 public:
  explicit RungeKutta(Derivative derivative) : derivative_(std::move(derivative)) {}

  void advance(View points, const Leg& leg) override {
    const Index size = points.rows();
    work_.resize(4, size * pack_width);
    double* state = work_.row(0).data();
    for (Index first = 0; first < points.cols(); first += pack_width) {
      const Index lanes = std::min<Index>(pack_width, points.cols() - first);
      for (Index i = 0; i < size; ++i) {
        const double* source = &points(i, first);
        if (lanes == pack_width) {
          store(state + i * pack_width, load(source));
        } else {
          for (Index lane = 0; lane < pack_width; ++lane) state[i * pack_width + lane] = source[lane < lanes ? lane : 0];
        }
      }
      for (Index step = 0; step < leg.steps; ++step) take_step(size, leg.step_length());
      for (Index i = 0; i < size; ++i) {
        if (lanes == pack_width) {
          store(&points(i, first), load(state + i * pack_width));
        } else {
          for (Index lane = 0; lane < lanes; ++lane) points(i, first + lane) = state[i * pack_width + lane];
        }
      }
    }
  }

 private:
  struct Packs {
    double* data;
    Pack<> operator()(Index i) const { return load(data + i * pack_width); }
    void set(Index i, Pack<> value) const { store(data + i * pack_width, value); }
  };

  void take_step(Index size, double dt) {
    const Packs state{work_.row(0).data()};
    const Packs sum{work_.row(1).data()};
    const Packs odd{work_.row(2).data()};
    const Packs even{work_.row(3).data()};
    const double half = dt / 2;
    const double sixth = dt / 6;
    derivative_(state, size, [=](Index i, Pack<> slope) {
      odd.set(i, state(i) + half * slope);
      sum.set(i, slope);
    });
    derivative_(odd, size, [=](Index i, Pack<> slope) {
      even.set(i, state(i) + half * slope);
      sum.set(i, sum(i) + 2 * slope);
    });
    derivative_(even, size, [=](Index i, Pack<> slope) {
      odd.set(i, state(i) + dt * slope);
      sum.set(i, sum(i) + 2 * slope);
    });
    derivative_(odd, size, [=](Index i, Pack<> slope) { state.set(i, state(i) + sixth * (sum(i) + slope)); });
  }

  Derivative derivative_;
  Matrix work_;
};

}  // namespace sutgsf
