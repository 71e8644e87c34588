#pragma once

#include <memory>

#include "sutgsf/base/threads.hpp"
#include "sutgsf/limits.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The model's forcing over time. A row applies from its time until the next row's. If several rows share a time, the
/// last of them applies from then on.
struct Inputs {
  Vector times;
  Matrix values;
};

/// Dynamics of any kind, as the filter sees them: with their parameters, inputs and bounds. The
/// filter's state is the model's own, followed by the estimated parameters.
class Model {
 public:
  Timing timing;
  std::unique_ptr<Dynamics> dynamics;
  Index own_states = 0;
  Vector parameters;
  /// For each estimated parameter, its place among `parameters`.
  std::vector<Index> estimated;
  Inputs inputs;
  Lazy<Bound> bounds;
  std::vector<Angle> angles;
  /// Set in the model of one band. It is true if any of the model's own states has a bound, in this band or in another.
  bool has_bounded_states = false;
  /// Several sets of observations may share a time, each with its own row of inputs for the operator. This is the
  /// index, from 0, of the current set among them.
  Index repeat = 0;

  /// Lets `advance` use up to `threads` threads, if the dynamics allow it.
  void use_threads(int threads);

  /// Advances the points, and clamps the states to their bounds after every step. If `excess` is given, it has a row
  /// for each bound, to which the amounts cut off are added.
  void advance(View points, const Interval& interval, View excess = {});
  /// Runs the dynamics without applying bounds, with the columns divided among the threads.
  void advance_states(View states, const Interval& interval, const Surroundings& around);
  /// Advances the columns [root | centre] of a linear model. The inputs act on the centre only.
  void advance_linear(View columns, const Interval& interval);
  /// Applies the operator, with its parameters and inputs. A nonlinear operator gets the points clamped to their
  /// bounds.
  void observe(ObservationOperator& observer, ConstView points, double time, View values);

  /// Returns the rate at which a small error in this state changes. It applies only to differential equations.
  double rate_at(ConstSpan state, double time);

  bool is_linear() const { return dynamics->is_linear() && bounds.empty(); }
  void clamp(View points) const;

 private:
  Surroundings surroundings(ConstView points, double time);
  Index input_row(double time) const;
  Interval next_piece(const Interval& interval, double from) const;
  void advance_piece(View points, const Interval& piece, View excess);

  /// Copies of the dynamics for the threads after the first.
  std::vector<std::unique_ptr<Dynamics>> helpers_;
  Matrix parameter_rows_, clamped_;
};

}  // namespace sutgsf
