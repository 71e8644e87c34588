#pragma once

#include <cstdint>
#include <optional>

#include "sutgsf/base/function_ref.hpp"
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
    /// By the trapezoidal rule, in pieces that `for_each_interval` chooses.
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
  /// The number of intervals between two times. Where the noise is spread, that is the least that it may be.
  Index interval_count(double from, double to, bool noisy) const;
  Interval interval(double from, double to, Index index, Index count) const;

  bool spreads_noise(bool noisy) const { return noisy && !discrete && !noise_interval && noise == Noise::throughout; }
  /// The most times within a window at which the noise stops, as it would without the window. Spread noise takes
  /// several cycles for each, so where there are more than 64 it stops at none.
  Index most_stops(bool noisy) const {
    if (!noisy || discrete || noise_interval || noise == Noise::after_each_step) return 0;
    return noise == Noise::throughout ? 64 : max_steps;
  }
  /// Visits the intervals between two times, and says which is the last. One ends at each of the rising `stops`, with
  /// just the noise up to there. Where the noise is spread, `rate` is how fast the flow changes errors.
  void for_each_interval(double from, double to, bool noisy, double rate, ConstSpan stops,
                         FunctionRef<const Interval&, bool> visit) const;
  /// The times, with both ends, at which the trapezoidal rule adds the noise of such a flow.
  void flow_boundaries(double from, double to, double rate, Vector& times) const;
};

}  // namespace sutgsf
