#pragma once

#include <memory>

#include "sutgsf/base/threads.hpp"
#include "sutgsf/limits.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// Forcing by time. A row holds from its time until the next row's. Of several at one time, the last goes on.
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
  /// Of a band: some of the model's own states have bounds, here or in another.
  bool has_bounded_states = false;
  /// Where several rows of observations share a time, the operator may have a row of inputs for each. This counts them.
  Index repeat = 0;

  /// Lets `advance` use up to so many threads, where the dynamics allow it.
  void use_threads(int threads);

  /// Holds the states within their bounds after every step. `excess`, if any, has a row for each bound, to which it
  /// adds what it has cut off.
  void advance(View points, const Interval& interval, View excess = {});
  /// The dynamics alone, shared among the threads.
  void advance_states(View states, const Interval& interval, const Surroundings& around);
  /// For a linear model: advances [root | centre], of which the inputs move the centre alone.
  void advance_linear(View columns, const Interval& interval);
  /// Gives the operator its parameters and inputs, and no state beyond a bound.
  void observe(ObservationOperator& observer, ConstView points, double time, View values);

  /// For dynamics that are a flow: how fast they change a small error of this state.
  double rate_at(ConstSpan state, double time);

  bool is_linear() const { return dynamics->is_linear() && bounds.empty(); }
  void clamp(View points) const;

 private:
  Surroundings surroundings(ConstView points, double time);
  Index input_row(double time) const;
  Interval next_piece(const Interval& interval, double from) const;
  void advance_piece(View points, const Interval& piece, View excess);

  /// For the threads after the first.
  std::vector<std::unique_ptr<Dynamics>> helpers_;
  Matrix parameter_rows_, clamped_;
};

}  // namespace sutgsf
