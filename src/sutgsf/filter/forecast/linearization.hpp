#pragma once

#include "sutgsf/filter/forecast/forecast.hpp"
#include "sutgsf/filter/forecast/linearization_point.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"

namespace sutgsf {

/// LinearizationPoints at the random inputs of a cycle: the start state, and under a nonlinear operator the start state
/// and the process noise together. Both have the same triangular shape for the start state.
struct LinearizationPoints {
  LinearizationPoint start;
  LinearizationPoint joint;
};

/// A cycle as a linear map of z ~ N(0, I):  x = mean + wide z,  H(x) = predicted + seen z.
/// The columns are [start state | process noise | what the linear map misses].
class Linearization {
 public:
  explicit Linearization(System& system);

  /// `forecast` is of sigma points placed by `around`, and must outlive this fit.
  void fit(const Forecast& forecast, const NoiseStep& noise, LinearizationPoints& around,
           const Observation& observation);

  ConstSpan mean() const { return mean_; }
  ConstView wide() const { return wide_; }
  ConstSpan predicted() const { return predicted_; }
  ConstView seen() const { return seen_view_; }
  bool curved() const { return curved_; }
  /// Raises `bend` to this fit's. `error_variance` is by observation in the system.
  void measure_bend(const Observation& observation, ConstSpan error_variance, Curvature& bend);

 private:
  void fit_states(const Forecast& forecast, const NoiseStep& noise, LinearizationPoint& start, Index spare_columns);
  void fit_nonlinear_operator(const Forecast& forecast, const NoiseStep& noise, LinearizationPoints& around,
                              const Observation& observation);

  System& system_;
  PresentOperator observe_;
  Vector mean_, predicted_;
  /// Observation j is state j, for all of them.
  bool observes_in_order_;
  ConstView wide_, seen_view_;
  Matrix storage_, seen_;
  bool curved_ = false;
  Index directions_ = 0;
  Index noises_ = 0;
  Matrix points_, images_, input_root_, pushes_;
  Vector offset_, noise_predicted_, column_bends_;
};

}  // namespace sutgsf
