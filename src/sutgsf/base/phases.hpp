#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include "sutgsf/base/rank_clock.hpp"

namespace sutgsf {

enum class Phase : std::uint8_t { split, forecast, update, weigh, merge, truncate, communicate, outside };

inline constexpr std::array<std::string_view, 7> phase_names{"split", "forecast", "update",     "weigh",
                                                             "merge", "truncate", "communicate"};

/// Accumulates the time spent in each phase. Phases nest, and time counts only for the innermost one.
class PhaseClock {
 public:
  class Scope {
   public:
    Scope(PhaseClock& clock, Phase phase) : clock_(clock), outer_(clock.switch_to(phase)) {}
    ~Scope() { clock_.switch_to(outer_); }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    PhaseClock& clock_;
    Phase outer_;
  };

  [[nodiscard]] Scope enter(Phase phase) { return {*this, phase}; }
  double seconds(std::size_t phase) const { return seconds_.at(phase); }
  double total() const {
    double sum = 0;
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) sum += seconds_[phase];
    return sum;
  }
  void transfer(auto& packet) { packet(seconds_); }

 private:
  Phase switch_to(Phase phase) {
    const double now = RankClock::now();
    seconds_[static_cast<std::size_t>(current_)] += now - std::exchange(since_, now);
    return std::exchange(current_, phase);
  }

  std::array<double, phase_names.size() + 1> seconds_{};
  Phase current_ = Phase::outside;
  double since_ = RankClock::now();
};

}  // namespace sutgsf
