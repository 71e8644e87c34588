#pragma once

#include <cstdint>
#include <optional>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A stretch of time that the model covers in equal steps, with process noise added at its end.
struct Interval {
  double from = 0;
  double to = 0;
  Index steps = 0;
  /// Multiplies the process noise's mean and covariance: the duration, or the steps of a discrete model.
  double noise_factor = 0;

  double step_length() const { return (to - from) / static_cast<double>(steps); }
};

/// How the time between two observations is cut into intervals and steps.
struct Timing {
  static constexpr Index max_steps = 100'000'000;

  /// When a continuous model gets its process noise, unless `noise_interval` says so.
  enum class Noise : std::uint8_t {
    /// All at the end of the time between two observations.
    at_observations,
    after_each_step,
    /// As `flow_boundaries` says.
    throughout,
  };

  bool discrete = false;
  /// The longest step, or for a discrete model the only one. Without it each interval is one step.
  std::optional<double> dt = {};
  /// The longest time that a continuous model goes without process noise.
  std::optional<double> noise_interval = {};
  Noise noise = Noise::after_each_step;

  /// Throws InputError where `to` is earlier, off a discrete model's grid, or too many steps away.
  void validate(double from, double to) const;
  /// Where the noise is spread, the least that it may be.
  Index interval_count(double from, double to, bool noisy) const;
  Interval interval(double from, double to, Index index, Index count) const;

  bool spreads_noise(bool noisy) const { return noisy && !discrete && !noise_interval && noise == Noise::throughout; }
  /// For a flow that changes errors at that rate: the times, with both ends, at which the trapezoidal rule adds its
  /// noise.
  void flow_boundaries(double from, double to, double rate, Vector& times) const;
};

}  // namespace sutgsf
