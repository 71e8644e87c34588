#include "sutgsf/model/timing.hpp"

#include <fmt/core.h>

#include <cmath>

#include "sutgsf/error.hpp"

namespace sutgsf {
namespace {

/// Whether the interval is a whole number of steps, allowing for times written with a few digits too few.
bool is_whole(double from, double to, double step) {
  const double steps = (to - from) / step;
  const double rounding = 1e-15 * std::max(std::abs(from), std::abs(to)) / step;
  return std::abs(steps - std::round(steps)) <= 1e-6 + rounding;
}

Index pieces(double from, double to, double longest) {
  const double count = (to - from) / longest;
  return static_cast<Index>(is_whole(from, to, longest) ? std::round(count) : std::ceil(count));
}

}  // namespace

void Timing::validate(double from, double to) const {
  if (!std::isfinite(to - from)) throw InputError(fmt::format("time {} is not a finite time after {}", to, from));
  if (to < from) throw InputError(fmt::format("time {} comes before time {}, where the estimate stands", to, from));
  for (const std::optional<double>& step : {dt, noise_interval}) {
    if (step && (to - from) / *step > static_cast<double>(max_steps)) {
      throw InputError(fmt::format("time {} is more than {} steps of {} after time {}; check the times and dt", to,
                                   max_steps, *step, from));
    }
  }
  if (discrete && dt && !is_whole(from, to, *dt)) {
    throw InputError(
        fmt::format("time {} is off the model's grid: it is not a whole number of steps of dt = {} "
                    "after the time before it",
                    to, *dt));
  }
}

Index Timing::interval_count(double from, double to, bool noisy) const {
  const std::optional<double> longest = discrete ? dt : noise_interval;
  return noisy && longest ? std::max<Index>(pieces(from, to, *longest), 1) : 1;
}

Interval Timing::interval(double from, double to, Index index, Index count) const {
  const auto boundary = [&](Index i) {
    return i == count ? to : from + (to - from) * static_cast<double>(i) / static_cast<double>(count);
  };
  Interval interval{.from = boundary(index), .to = boundary(index + 1)};
  if (from == to) return interval;
  if (discrete) {
    interval.steps = dt ? pieces(from, to, *dt) / count : 1;
    interval.noise_factor = static_cast<double>(interval.steps);
  } else {
    interval.steps = dt ? std::max<Index>(pieces(interval.from, interval.to, *dt), 1) : 1;
    interval.noise_factor = interval.to - interval.from;
  }
  return interval;
}

}  // namespace sutgsf
