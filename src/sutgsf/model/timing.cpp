#include "sutgsf/model/timing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "sutgsf/error.hpp"

namespace sutgsf {
namespace {

/// Even a flow with no rate, such as a position under a wandering speed, then gets its variance to 1%.
constexpr Index fewest_pieces = 8;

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
  if (spreads_noise(noisy) && to > from) return std::max(dt ? pieces(from, to, *dt) : 0, fewest_pieces) + 1;
  const std::optional<double> longest =
      discrete || (!noise_interval && noise == Noise::after_each_step) ? dt : noise_interval;
  return noisy && longest ? std::max<Index>(pieces(from, to, *longest), 1) : 1;
}

// Over a piece h, the rule's relative error in a variance is about (rate h)^2 / 3. A stiff flow would need too many
// such pieces, but it forgets all but the latest noise, so only the last ones are that short.
void Timing::flow_boundaries(double from, double to, double rate, Vector& times) const {
  constexpr double most_change = 0.15;
  constexpr double most_for_rate = 256;
  const double span = to - from;
  const double wanted = std::min(std::ceil(span * rate / most_change), most_for_rate);
  const double count = std::max(static_cast<double>(interval_count(from, to, true) - 1), wanted);
  const double shortest = std::max(most_change / rate, 1e-9 * (std::abs(from) + std::abs(to)));
  times.assign(1, from);
  for (double left = span; left > 0;) {
    left -= std::min(span / count, std::max(shortest, most_change * left));
    if (left < 1e-3 * std::min(span / count, shortest)) left = 0;
    if (to - left > times.back()) times.push_back(to - left);
  }
}

void Timing::for_each_interval(double from, double to, bool noisy, double rate, ConstSpan stops,
                               FunctionRef<const Interval&, bool> visit) const {
  Vector boundaries;
  for (std::size_t stop = 0; stop <= stops.size(); ++stop) {
    const double end = stop < stops.size() ? std::max(stops[stop], from) : to;
    const double start = std::exchange(from, end);
    if (!spreads_noise(noisy) || end == start) {
      const Index count = interval_count(start, end, noisy);
      for (Index k = 0; k < count; ++k) visit(interval(start, end, k, count), k + 1 == count && stop == stops.size());
      continue;
    }
    flow_boundaries(start, end, rate, boundaries);
    // Each boundary gets the noise of half the piece on either side of it.
    const Index last = std::ssize(boundaries) - 1;
    for (Index k = 0; k <= last; ++k) {
      Interval piece = interval(boundaries[std::max<Index>(k - 1, 0)], boundaries[k], 0, 1);
      piece.noise_factor = (boundaries[std::min(k + 1, last)] - piece.from) / 2;
      visit(piece, k == last && stop == stops.size());
    }
  }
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
