#include "sutgsf/filter/forecast/window.hpp"

#include <utility>

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {
namespace {

/// At this time the model gives this share of an observation's equivalent.
struct Reading {
  double time;
  Index observation;
  double share;
};

bool stops_at_each_time(const Timing& timing, const Interval& interval, const Vector& times) {
  constexpr Index always_affordable = 16;
  Index distinct = 1;
  for (std::size_t j = 1; j < times.size(); ++j) distinct += times[j] > times[j - 1] ? 1 : 0;
  return interval.steps == 0 || !timing.dt ||
         (!timing.discrete && distinct <= std::max(2 * interval.steps, always_affordable));
}

std::vector<Reading> plan(const Interval& interval, const Vector& times, bool exact) {
  std::vector<Reading> readings;
  const auto after = [&](double steps) {
    return steps >= static_cast<double>(interval.steps) ? interval.to : interval.from + steps * interval.step_length();
  };
  for (Index j = 0; j < std::ssize(times); ++j) {
    const double time = std::clamp(times[j], interval.from, interval.to);
    if (exact) {
      readings.push_back({time, j, 1});
      continue;
    }
    const double steps = (time - interval.from) / interval.step_length();
    const double whole = std::floor(steps + 1e-6);
    const double rest = steps - whole > 1e-6 ? steps - whole : 0;
    readings.push_back({after(whole), j, 1 - rest});
    if (rest > 0) readings.push_back({after(whole + 1), j, rest});
  }
  std::ranges::stable_sort(readings, {}, &Reading::time);
  return readings;
}

}  // namespace

void advance_reading(const Timing& timing, const Interval& interval, const Network* window, View points,
                     FunctionRef<View, const Interval&> advance) {
  if (window == nullptr) {
    if (interval.steps > 0) advance(points, interval);
    return;
  }
  const Network& network = *window;
  const View states = points.band(0, points.rows() - network.size);
  const View equivalents = points.band(states.rows(), network.size);
  double now = interval.from;
  const auto go_to = [&](double time) {
    if (time > now) advance(states, timing.interval(now, time, 0, 1));
    now = time;
  };
  // Every band stops for the observations of all.
  const Vector& all_times = network.all_times();
  const bool exact = stops_at_each_time(timing, interval, all_times);
  const std::vector<Reading> own = plan(interval, network.times, exact);
  auto next = own.begin();
  std::optional<double> last_stop;
  for (const Reading& stop : network.part ? plan(interval, all_times, exact) : own) {
    if (std::exchange(last_stop, stop.time) == stop.time) continue;
    go_to(stop.time);
    network.list->bring(states);
    for (; next != own.end() && next->time == stop.time; ++next)
      network.list->add_to(equivalents.row(next->observation), next->observation, next->share, states);
  }
  go_to(interval.to);
}

// The noise w is added at the interval's end. A reading at the share s of the way sees s w, by interpolation. In a
// continuous model the noise is a Brownian motion, whose bridge from end to end adds s (1 - s) of w's variance.
void add_noise_in_window(const Timing& timing, const Interval& interval, const Network& network, const Component& noise,
                         Span mean, View noise_columns, Vector& extra_variance) {
  const Index first = noise_columns.rows() - network.size;
  extra_variance.assign(network.size, 0);
  if (interval.noise_factor == 0 || noise.mean.empty()) return;
  const auto share_of = [&](Index j) {
    return std::clamp((network.times[j] - interval.from) / (interval.to - interval.from), 0.0, 1.0);
  };
  network.list->bring(as_const_column(noise.mean));
  for (Index j = 0; j < network.size; ++j) mean[first + j] += share_of(j) * network.list->apply(j, noise.mean);
  if (noise.root.cols() == 0) return;
  network.list->bring(noise.root);
  for (Index j = 0; j < network.size; ++j) {
    const Span row = noise_columns.row(first + j);
    network.list->add_to(row, j, 1, noise.root);
    if (!timing.discrete) extra_variance[j] += share_of(j) * (1 - share_of(j)) * squared_norm(row);
    copy_scaled(row, share_of(j), row);
  }
}

}  // namespace sutgsf
