#pragma once

#include <algorithm>
#include <cmath>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The paper's delta, fixed or learned.
class Inflation {
 public:
  explicit Inflation(const Options& options) : delta_(options.inflation), adaptive_(options.adaptive_inflation) {}

  double delta() const { return delta_; }

  /// Moves the logarithm of the variance factor along the derivative of the innovation's log-likelihood. The
  /// steps start long, to find the level, and shrink to a length that only tracks it.
  void learn(double score) {
    if (!adaptive_) return;
    constexpr double first_step = 0.02;
    constexpr double last_step = 0.002;
    constexpr double halving_cycles = 25;
    constexpr double largest_move = 0.05;  // one wild observation must not set the level
    constexpr double largest_delta = 1;
    const double step = std::max(first_step / (1 + analyses_ / halving_cycles), last_step);
    const double log_factor = 2 * std::log1p(delta_) + std::clamp(step * score, -largest_move, largest_move);
    delta_ = std::clamp(std::expm1(log_factor / 2), 0.0, largest_delta);
    ++analyses_;
  }

  void transfer(Packet& packet) { packet(delta_, analyses_); }

 private:
  double delta_;
  bool adaptive_;
  double analyses_ = 0;
};

}  // namespace sutgsf
