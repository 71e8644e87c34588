#include "sutgsf/model/gyre.hpp"

#include <numbers>
#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using std::numbers::pi;

/// Each two-dimensional array includes the walls, whose values stay zero.
class Gyre final : public Dynamics {
 public:
  explicit Gyre(Index side)
      : side_(side),
        inner_(side - 2),
        spacing_(1 / static_cast<double>(side - 1)),
        modes_(inner_, inner_),
        pivots_(inner_, inner_),
        spectrum_(inner_, inner_) {
    for (Matrix* plane : {&psi_, &q_, &stage_, &slope_, &next_, &curved_, &twice_curved_}) plane->reset(side, side);
    for (Index x = 0; x < inner_; ++x) {
      for (Index k = 0; k < inner_; ++k)
        modes_(x, k) = std::sqrt(2 * spacing_) * std::sin(pi * spacing_ * static_cast<double>((x + 1) * (k + 1)));
    }
  }

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    for (Index point = 0; point < states.cols(); ++point) {
      const double froude = surroundings.parameters(0, point);
      rossby_ = surroundings.parameters(1, point);
      friction_ = surroundings.parameters(2, point);
      factor(froude);
      inside([&](Index y, Index x) { psi_(y, x) = states(y * side_ + x, point); });
      inside([&](Index y, Index x) { q_(y, x) = laplacian(psi_, y, x) - froude * psi_(y, x); });
      for (Index step = 0; step < interval.steps; ++step) take_step(interval.step_length());
      solve_for_psi(q_);
      for (Index cell = 0; cell < side_ * side_; ++cell) states(cell, point) = psi_(cell / side_, cell % side_);
    }
  }

  std::unique_ptr<Dynamics> for_another_thread() const override { return std::make_unique<Gyre>(side_); }

 private:
  void inside(auto visit) const {
    const Index last = inner_;
    for (Index y = 1; y <= last; ++y) {
#pragma omp simd
      for (Index x = 1; x <= last; ++x) visit(y, x);
    }
  }

  double laplacian(const Matrix& of, Index y, Index x) const {
    return (of(y - 1, x) + of(y + 1, x) + of(y, x - 1) + of(y, x + 1) - 4 * of(y, x)) *
           square(static_cast<double>(side_ - 1));
  }

  /// Arakawa's Jacobian, which conserves energy and enstrophy: over the eight neighbours, q times differences of psi.
  double jacobian(const Matrix& q, Index y, Index x) const {
    const double north = psi_(y + 1, x);
    const double south = psi_(y - 1, x);
    const double east = psi_(y, x + 1);
    const double west = psi_(y, x - 1);
    const double sides = q(y, x + 1) * (south + psi_(y - 1, x + 1) - north - psi_(y + 1, x + 1)) +
                         q(y, x - 1) * (north + psi_(y + 1, x - 1) - south - psi_(y - 1, x - 1)) +
                         q(y + 1, x) * (east + psi_(y + 1, x + 1) - west - psi_(y + 1, x - 1)) +
                         q(y - 1, x) * (west + psi_(y - 1, x - 1) - east - psi_(y - 1, x + 1));
    const double corners = q(y + 1, x + 1) * (east - north) + q(y + 1, x - 1) * (north - west) +
                           q(y - 1, x - 1) * (west - south) + q(y - 1, x + 1) * (south - east);
    return (sides + corners) * (square(static_cast<double>(side_ - 1)) / 12);
  }

  /// For each sine mode in x, Laplace - F is tridiagonal in y. This stores the reciprocals of the pivots of those
  /// systems.
  void factor(double froude) {
    if (std::exchange(froude_, froude) == froude) return;
    for (Index k = 0; k < inner_; ++k) {
      const double middle =
          -2 - square(2 * std::sin(pi / 2 * spacing_ * static_cast<double>(k + 1))) - froude * square(spacing_);
      pivots_(0, k) = 1 / middle;
      for (Index y = 1; y < inner_; ++y) pivots_(y, k) = 1 / (middle - pivots_(y - 1, k));
    }
  }

  void solve_for_psi(const Matrix& q) {
    multiply(spectrum_, q.block(1, 1, inner_, inner_), modes_);
    copy_scaled(spectrum_, square(spacing_), spectrum_);
    for (Index y = 1; y < inner_; ++y) {
      for (Index k = 0; k < inner_; ++k) spectrum_(y, k) -= pivots_(y - 1, k) * spectrum_(y - 1, k);
    }
    for (Index y = inner_ - 1; y >= 0; --y) {
      if (y + 1 < inner_) add_scaled(spectrum_.row(y), -1, spectrum_.row(y + 1));
      for (Index k = 0; k < inner_; ++k) spectrum_(y, k) *= pivots_(y, k);
    }
    multiply(psi_.block(1, 1, inner_, inner_), spectrum_, modes_);
  }

  void find_slope(const Matrix& q) {
    solve_for_psi(q);
    inside([&](Index y, Index x) { curved_(y, x) = q(y, x) + froude_ * psi_(y, x); });
    inside([&](Index y, Index x) { twice_curved_(y, x) = laplacian(curved_, y, x); });
    const double half_inverse = 0.5 / spacing_;
    inside([&](Index y, Index x) {
      slope_(y, x) = (psi_(y, x - 1) - psi_(y, x + 1)) * half_inverse - rossby_ * jacobian(q, y, x) -
                     friction_ * laplacian(twice_curved_, y, x);
    });
    for (Index y = 1; y <= inner_; ++y) {
      const double wind = 2 * pi * std::sin(2 * pi * spacing_ * static_cast<double>(y));
      for (double& value : slope_.row(y).subspan(1, inner_)) value -= wind;
    }
  }

  /// The classical Runge-Kutta method.
  void take_step(double length) {
    next_ = stage_ = q_;
    for (const auto& stage : {std::pair(1.0 / 6, 0.5), {1.0 / 3, 0.5}, {1.0 / 3, 1.0}, {1.0 / 6, 0.0}}) {
      find_slope(stage_);
      const double share = length * stage.first;
      const double reach = length * stage.second;
      inside([&](Index y, Index x) {
        next_(y, x) += share * slope_(y, x);
        stage_(y, x) = q_(y, x) + reach * slope_(y, x);
      });
    }
    std::swap(q_, next_);
  }

  Index side_, inner_;
  double spacing_;
  double froude_ = not_a_number;
  double rossby_ = 0;
  double friction_ = 0;
  Matrix modes_, pivots_, spectrum_;
  Matrix psi_, q_, stage_, slope_, next_, curved_, twice_curved_;
};

}  // namespace

std::unique_ptr<Dynamics> make_gyre(Index side) { return std::make_unique<Gyre>(side); }

}  // namespace sutgsf
