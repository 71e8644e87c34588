#pragma once

#include "sutgsf/filter/forecast.hpp"
#include "sutgsf/filter/guess.hpp"
#include "sutgsf/filter/model_run.hpp"
#include "sutgsf/filter/process_noise.hpp"

namespace sutgsf {

/// Guesses at the random inputs of a cycle: the start state, and under a nonlinear operator the start state
/// and the process noise together. Both have the same triangular shape for the start state.
struct Guesses {
  Guess start;
  Guess joint;
};

/// A cycle as a linear map of z ~ N(0, I):  x = mean + wide z,  H(x) = predicted + seen z.
/// The columns are [start state | process noise | what the linear map misses].
class Linearization {
 public:
  explicit Linearization(System& system);

  /// `forecast` is of sigma points placed by `guesses`, and must outlive this fit.
  void fit(const Forecast& forecast, const NoiseStep& noise, Guesses& guesses, const Observation& observation);

  ConstSpan mean() const { return mean_; }
  ConstView wide() const { return wide_; }
  ConstSpan predicted() const { return predicted_; }
  ConstView seen() const { return seen_view_; }
  bool curved() const { return curved_; }
  /// Raises `bend` to this fit's. `error_variance` is by observation in the system.
  void measure_bend(const Observation& observation, ConstSpan error_variance, Bend& bend);

 private:
  void fit_states(const Forecast& forecast, const NoiseStep& noise, Guess& start, Index spare_columns);
  void fit_nonlinear_operator(const Forecast& forecast, const NoiseStep& noise, Guesses& guesses,
                              const Observation& observation);

  System& system_;
  PresentOperator observe_;
  Vector mean_, predicted_;
  /// Observation j is state j, for all of them.
  bool observes_in_order_;
  ConstView wide_, seen_view_;
  Matrix storage_, seen_;
  bool curved_ = false;
  Index rank_ = 0;
  Index noises_ = 0;
  Matrix points_, images_, input_root_, pushes_;
  Vector offset_, noise_predicted_, column_bends_;
};

}  // namespace sutgsf
