#pragma once

#include "sutgsf/filter/setup/plan.hpp"
#include "sutgsf/model/timing.hpp"
#include "sutgsf/observation/observation_set.hpp"

// What goes to the owners of the components at the start of a cycle.
namespace sutgsf {

/// What one cycle is to do.
struct Step {
  const Interval& interval;
  const ObservationSet& observations;
  /// Counts the cycles since the start, and keys the random numbers together with the component.
  Index cycle_number = 0;
  /// Whether to report the forecast's mean and variance for every observation of the network.
  bool predicts = false;
  /// In the published method: the sigma points come from the cycle before, and they go on into the next.
  bool carried = false;
  bool carries = false;
  /// Whether further cycles follow before the time of the next record.
  bool before_record = false;
  /// The components have made this very forecast for a background check, and need not run the model again.
  bool previewed = false;
  /// The interval's share of the time between two records.
  double share = 1;
  /// The stretches of process noise that make up the interval, where the passes refit several. Otherwise empty.
  std::span<const Interval> pieces = {};

  /// The same step with one band's part of the observations.
  Step observing(const ObservationSet& own) const {
    return {interval, own, cycle_number, predicts, carried, carries, before_record, previewed, share, pieces};
  }
};

/// Factors on a root's rows.
struct Widening {
  double factor = 1;
  /// A further factor for each state, or empty where all are one.
  ConstSpan by_state = {};

  double at(Index state) const { return by_state.empty() ? factor : factor * by_state[state]; }
};

/// The mixture that a cycle starts from: the paper's b_i, Z_i and S_2.
struct Split {
  Vector weights;
  /// One centre in each row.
  Matrix centres;
  /// One root for all components, or one for each.
  Pool<Matrix> roots;
  /// For a local analysis's smoother: the states of earlier times, one time below the other, on the same columns.
  Matrix past_centres, past_root;
  Index past_times = 0;
  /// The root of the earlier correlations. It has no columns where they take no part in this cycle.
  Matrix earlier;

  Index size() const { return std::ssize(weights); }
  const Matrix& root(Index component) const { return roots[roots.size() == 1 ? 0 : component]; }
  void reserve(Reservation& room, Index components, Index root_count, Index states, Index directions) {
    room(centres, components, states);
    room.each(roots, {0, root_count}, [&](Reservation& each, Matrix& root) { each(root, states, directions); });
  }
  void transfer(Packet& packet) { packet(weights, centres, roots, past_centres, past_root, past_times, earlier); }
};

/// One component's work in one cycle.
struct Task : Step {
  const Plan& plan;
  Index component = 0;
  double weight = 1;
  ConstSpan centre;
  ConstView root;
  /// Earlier states that are to be updated too, on the columns of `root`, and the root of Split::earlier.
  ConstSpan past_centre = {};
  ConstView past_root = {};
  ConstView earlier = {};
  /// Where the model has crossed a window already, its equivalents are further rows of `centre` and `root`. This is
  /// then the variance of each that lies on none of the columns.
  ConstSpan extra_variance = {};

  /// A part of this task, which takes another Gaussian through another step.
  Task part(const Step& step, double own_weight, ConstSpan own_centre, ConstView own_root) const {
    return {step, plan, component, own_weight, own_centre, own_root};
  }
};

}  // namespace sutgsf
