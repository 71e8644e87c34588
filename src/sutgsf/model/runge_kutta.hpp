#pragma once

#include "sutgsf/math/pack.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The classical fourth-order method on one vector register's worth of sigma points at a time. They stay in
/// cache through all the steps of an interval, and each stage is fused with the derivative's own loop.
///
/// `Equations` is called as Equations::slopes(state, size, parameter, emit). It reads state(i) and parameter(k),
/// which are Packs, and calls emit(i, slope) once for each state. Its states lie on a ring, where a slope depends on
/// none further away than Equations::reach.
template <class Equations>
class RungeKutta final : public Dynamics {
 public:
  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    if (states.rows() <= longest_ring) {
      advance_ring(states, interval.steps, interval.step_length(), surroundings.parameters);
      return;
    }
    for (Index done = 0; done < interval.steps; done += steps_in_a_window)
      advance_by_windows(states, std::min(steps_in_a_window, interval.steps - done), interval.step_length(),
                         surroundings.parameters);
  }

  void reserve(Reservation& room, Index states, Index /*points*/) override {
    if (states <= longest_ring) room(work_, 4, states * pack_width);
  }

  std::unique_ptr<Dynamics> for_another_thread() const override { return std::make_unique<RungeKutta>(); }

 private:
  static constexpr Index longest_ring = 2048;
  static constexpr Index window_rows = 256;
  static constexpr Index steps_in_a_window = 2;

  /// A long ring would not fit in the cache, so it is advanced in overlapping windows. Each window is treated as a
  /// short ring. The error of that stays within its margins, which are discarded.
  void advance_by_windows(View states, Index steps, double dt, ConstView parameters) {
    const Index size = states.rows();
    const Index margin = 4 * steps * Equations::reach;
    head_.assign(states.band(0, margin));
    before_.assign(states.band(size - margin, margin));
    for (Index first = 0; first < size; first += window_rows) {
      const Index count = std::min(window_rows, size - first);
      const Index ahead = std::min(count + margin, size - first);
      window_.resize(count + 2 * margin, states.cols());
      const View window = window_;
      copy(window, before_);
      copy(window.band(margin, ahead), states.band(first, ahead));
      copy(window.band(margin + ahead, count + margin - ahead), head_.view().band(0, count + margin - ahead));
      copy(before_, window.band(count, margin));
      advance_ring(window, steps, dt, parameters);
      copy(states.band(first, count), window.band(margin, count));
    }
  }

  void advance_ring(View states, Index steps, double dt, ConstView parameters) {
    const Index size = states.rows();
    work_.resize(4, size * pack_width);
    parameters_.resize(parameters.rows() * pack_width);
    const Packs state{work_.row(0).data()};
    for (Index first = 0; first < states.cols(); first += pack_width) {
      const Index lanes = std::min<Index>(pack_width, states.cols() - first);
      gather(state, states.columns(first, lanes));
      gather({parameters_.data()}, parameters.columns(first, lanes));
      for (Index step = 0; step < steps; ++step) take_step(size, dt);
      scatter(states.columns(first, lanes), state);
    }
  }

  struct Packs {
    double* data;
    Pack<> operator()(Index i) const { return load(data + i * pack_width); }
    void set(Index i, Pack<> value) const { store(data + i * pack_width, value); }
  };

  /// Unused lanes get copies of the first column, so that they compute with harmless values.
  static void gather(Packs packs, ConstView columns) {
    for (Index i = 0; i < columns.rows(); ++i) {
      if (columns.cols() == pack_width) {
        packs.set(i, load(&columns(i, 0)));
      } else {
        Pack<> pack = columns(i, 0) - Pack<>{};
        for (Index lane = 1; lane < columns.cols(); ++lane) pack[lane] = columns(i, lane);
        packs.set(i, pack);
      }
    }
  }

  static void scatter(View columns, Packs packs) {
    for (Index i = 0; i < columns.rows(); ++i) {
      if (columns.cols() == pack_width) {
        store(&columns(i, 0), packs(i));
      } else {
        for (Index lane = 0; lane < columns.cols(); ++lane) columns(i, lane) = packs(i)[lane];
      }
    }
  }

  void take_step(Index size, double dt) {
    const Packs state{work_.row(0).data()};
    const Packs sum{work_.row(1).data()};
    const Packs odd{work_.row(2).data()};
    const Packs even{work_.row(3).data()};
    const Packs parameter{parameters_.data()};
    const double half = dt / 2;
    const double sixth = dt / 6;
    Equations::slopes(state, size, parameter, [=](Index i, Pack<> slope) {
      odd.set(i, state(i) + half * slope);
      sum.set(i, slope);
    });
    Equations::slopes(odd, size, parameter, [=](Index i, Pack<> slope) {
      even.set(i, state(i) + half * slope);
      sum.set(i, sum(i) + 2 * slope);
    });
    Equations::slopes(even, size, parameter, [=](Index i, Pack<> slope) {
      odd.set(i, state(i) + dt * slope);
      sum.set(i, sum(i) + 2 * slope);
    });
    Equations::slopes(odd, size, parameter,
                      [=](Index i, Pack<> slope) { state.set(i, state(i) + sixth * (sum(i) + slope)); });
  }

  Matrix work_, window_, head_, before_;
  Vector parameters_;
};

}  // namespace sutgsf
