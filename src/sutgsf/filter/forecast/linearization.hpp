#pragma once

#include "sutgsf/filter/forecast/forecast.hpp"
#include "sutgsf/filter/forecast/linearization_point.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"

namespace sutgsf {

/// For the random inputs of a cycle: the start state, and under a nonlinear operator the start state
/// and the process noise together. Both have the same triangular shape for the start state.
struct LinearizationPoints {
  LinearizationPoint start;
  LinearizationPoint joint;
};

/// A cycle as a linear map of z ~ N(0, I):  x = mean + wide z,  H(x) = predicted + seen z.
/// The columns are [start state | process noise | what the linear map misses].
class Linearization {
 public:
  explicit Linearization(const Context& context) : rule_(context.rule), rows_(context.rows), observe_(context) {}

  /// `forecast` is of sigma points placed by `around`, and must outlive this fit.
  void fit(Forecast& forecast, const Component& noise, LinearizationPoints& around, const ObservationSet& observations);

  ConstSpan mean() const { return mean_; }
  ConstView wide() const { return wide_; }
  ConstSpan predicted() const { return predicted_; }
  ConstView seen() const { return seen_view_; }
  /// Within a window: `predicted` and `seen` for every place of the network. Otherwise empty.
  const Component& passing() const { return passing_; }
  bool curved() const { return curved_; }
  /// Whether the sigma points could not have shown curvature.
  bool blind() const { return blind_; }
  /// Compares this fit's slopes with those of one around other points. Where they differ, both are curved.
  bool find_curvature(Linearization& other, double radius);
  /// Whether a nonlinear operator was given a point beyond one of these bounds.
  bool crosses(std::span<const Bound> bounds) const;
  /// Another fit of the operator, in place of the sigma points'.
  void set_operator(ConstView seen, ConstSpan predicted);
  /// Of a state's variance, on average: the share that the linear map misses.
  double bend_share();
  /// Raises `curvature` to this fit's.
  void measure_curvature(const ObservationSet& observations, Curvature& curvature);
  /// `columns` are the forecast's. Returns those of `wide`.
  Index reserve(Reservation& room, const Sizes& sizes, Forecast& forecast, Index columns, bool refits);

 private:
  void fit_states(const Forecast& forecast, const Component& noise, LinearizationPoint& start, Index spare_columns);
  void fit_window(const Forecast& forecast, const Component& noise, LinearizationPoint& start,
                  const ObservationSet& observations);
  void fit_nonlinear_operator(const Forecast& forecast, const Component& noise, LinearizationPoints& around,
                              const ObservationSet& observations);

  SigmaRule& rule_;
  Rows& rows_;
  PresentOperator observe_;
  Vector mean_, predicted_;
  ConstView wide_, seen_view_;
  Matrix storage_, seen_;
  Component passing_;
  bool curved_ = false;
  bool blind_ = false;
  Index directions_ = 0;
  Index noises_ = 0;
  Matrix points_, noise_points_, images_, input_root_, pushes_;
  Vector offset_, noise_predicted_, column_bends_;
};

}  // namespace sutgsf
