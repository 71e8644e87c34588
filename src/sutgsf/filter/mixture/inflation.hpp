#pragma once

#include <algorithm>
#include <cmath>

#include "sutgsf/filter/messages.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The paper's delta, fixed or learned.
class Inflation {
 public:
  /// Without `at_split`, the update applies delta itself.
  Inflation(const Options& options, bool at_split)
      : delta_(options.inflation), adaptive_(options.adaptive_inflation), at_split_(at_split) {}

  double delta() const { return delta_; }
  /// On the root that the step starts from.
  double factor(const Step& step) const { return due_ && step.interval.steps > 0 ? 1 + delta_ : 1; }

  /// After each cycle, with its InnovationStatistics::inflation_score.
  void follow(const Step& step, double score) {
    const bool analysed = !step.observations.empty();
    if (analysed && adaptive_) learn(score);
    due_ = at_split_ && (analysed || (due_ && step.interval.steps == 0));
  }

  void transfer(Packet& packet) { packet(delta_, analyses_, due_); }

 private:
  /// Moves the logarithm of the variance factor along the derivative of the innovation's log-likelihood. The
  /// steps start long, to find the level, and shrink to a length that only tracks it.
  void learn(double score) {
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

  double delta_;
  bool adaptive_;
  bool at_split_;
  double analyses_ = 0;
  /// It waits for the next forecast, so that several observations at one time bring it once.
  bool due_ = false;
};

}  // namespace sutgsf
