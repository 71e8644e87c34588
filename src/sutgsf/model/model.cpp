#include "sutgsf/model/model.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void Model::clamp(View points) const {
  for (const Bound& bound : bounds) {
    // A NaN fails both comparisons and is kept, so that it is reported later.
    for (double& value : points.row(bound.state))
      value = value < bound.lower ? bound.lower : value > bound.upper ? bound.upper : value;
  }
}

/// Returns the row of inputs that applies at a time. A row whose time is only a rounding error later already applies.
Index Model::input_row(double time) const {
  const double slack = 1e-6 * timing.dt.value_or(0) + 1e-15 * std::abs(time);
  return std::max<Index>(std::ranges::upper_bound(inputs.times, time + slack) - inputs.times.begin() - 1, 0);
}

Surroundings Model::surroundings(ConstView points, double time) {
  const Index count = std::ssize(parameters);
  parameter_rows_.resize(1, count * points.stride());
  const View rows(parameter_rows_.view().data(), count, points.cols(), points.stride());
  for (Index k = 0; k < count; ++k) std::ranges::fill(rows.row(k), parameters[k]);
  for (Index e = 0; e < std::ssize(estimated); ++e) copy_scaled(rows.row(estimated[e]), 1, points.row(own_states + e));
  return {rows, inputs.times.empty() ? ConstSpan() : inputs.values.row(input_row(time)), time};
}

/// Returns the part of the interval from `from` until the inputs change. A discrete step keeps the inputs that it
/// started with.
Interval Model::next_piece(const Interval& interval, double from) const {
  const Index next = input_row(from) + 1;
  double to = next < std::ssize(inputs.times) ? inputs.times[next] : interval.to;
  if (timing.discrete)
    to = timing.dt ? from + *timing.dt * std::max(std::ceil((to - from) / *timing.dt - 1e-6), 1.0) : interval.to;
  if (to >= interval.to - 1e-6 * interval.step_length()) to = interval.to;
  return from == interval.from && to == interval.to ? interval : timing.interval(from, to, 0, 1);
}

void Model::use_threads(int threads) {
  helpers_.clear();
  for (int thread = 1; thread < threads; ++thread) {
    if (std::unique_ptr<Dynamics> helper = dynamics->for_another_thread()) helpers_.push_back(std::move(helper));
  }
}

void Model::advance_states(View states, const Interval& interval, const Surroundings& around) {
  in_threads(static_cast<int>(helpers_.size()) + 1, {0, states.cols()}, [&](int thread, Range part) {
    Dynamics& own = thread == 0 ? *dynamics : *helpers_[thread - 1];
    own.advance(states.columns(part.first, part.count), interval,
                {around.parameters.rows() > 0 ? around.parameters.columns(part.first, part.count) : ConstView(),
                 around.inputs, around.time});
  });
}

void Model::advance_piece(View points, const Interval& piece, View excess) {
  const View states = points.band(0, own_states);
  clamp(points);
  const Surroundings around = surroundings(points, piece.from);
  if (!has_bounded_states &&
      std::ranges::none_of(bounds, [&](const Bound& bound) { return bound.state < own_states; })) {
    advance_states(states, piece, around);
    return;
  }
  // Clamp after every step, so that the model never starts a step from a state beyond a bound.
  for (Index step = 0; step < piece.steps; ++step) {
    const double from = piece.from + static_cast<double>(step) * piece.step_length();
    advance_states(states, {.from = from, .to = from + piece.step_length(), .steps = 1}, around);
    for (Index b = 0; b < excess.rows(); ++b) {
      const auto [state, lower, upper] = bounds[b];
      for (Index j = 0; j < points.cols(); ++j)
        excess(b, j) += points(state, j) - std::clamp(points(state, j), lower, upper);
    }
    clamp(points);
  }
}

void Model::advance(View points, const Interval& interval, View excess) {
  for (double from = interval.from; from < interval.to;) {
    const Interval piece = next_piece(interval, from);
    advance_piece(points, piece, excess);
    from = piece.to;
  }
}

double Model::rate_at(ConstSpan state, double time) {
  return dynamics->rate(state.first(own_states), surroundings(as_const_column(state), time));
}

void Model::advance_linear(View columns, const Interval& interval) {
  const Index directions = inputs.times.empty() ? columns.cols() : columns.cols() - 1;
  dynamics->advance(columns.block(0, 0, own_states, directions), interval, {});
  if (directions < columns.cols()) advance(columns.columns(directions, 1), interval);
}

void Model::observe(ObservationOperator& observer, ConstView points, double time, View values) {
  if (observer.is_linear()) {
    observer.observe(points, {}, values);
    return;
  }
  if (!bounds.empty()) {
    clamped_.assign(points);
    clamp(clamped_);
    points = clamped_;
  }
  Surroundings around = surroundings(points, time);
  if (const auto [first, end] = std::equal_range(inputs.times.begin(), inputs.times.end(), time); repeat < end - first)
    around.inputs = inputs.values.row(first - inputs.times.begin() + repeat);
  observer.observe(points, around, values);
}

}  // namespace sutgsf
