#pragma once

#include "sutgsf/filter/analysis/linearization_point.hpp"
#include "sutgsf/filter/forecast/forecast.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"

namespace sutgsf {

/// A cycle as a linear map of z ~ N(0, I):  x = mean + root z,  H(x) = predicted + equivalents z.
/// The columns are [start state | process noise | what the linear map misses].
class Linearization {
 public:
  explicit Linearization(const Context& context) : context_(context), observe_(context) {}

  /// `forecast` is of sigma points that `around` has placed, and must outlive this fit.
  void fit(const Task& task, Forecast& forecast, const Component& noise, LinearizationPoints& around);

  ConstSpan mean() const { return ConstSpan(mean_).first(root_.rows()); }
  ConstView root() const { return root_; }
  /// These two have a row for each value that is present.
  ConstSpan predicted() const { return predicted_; }
  ConstView equivalents() const { return equivalents_; }
  /// The equivalents that the model gave on its way, for every observation with a value or without, and the variance of
  /// each that lies on none of the columns. All three are empty outside a window.
  ConstSpan readings() const { return ConstSpan(mean_).subspan(root_.rows()); }
  ConstView readings_root() const { return readings_root_; }
  ConstSpan extra_variance() const { return extra_variance_; }
  /// The points that the fit was made around.
  const LinearizationPoints& around() const { return *around_; }
  bool curved() const { return curved_; }
  /// Whether the sigma points could not have shown curvature.
  bool first_order() const { return first_order_; }

  /// Compares this fit's slopes with those of one around other points. Where they differ, both are curved.
  bool find_curvature(Linearization& other, double radius);
  /// Whether a nonlinear operator was given a point beyond one of these bounds.
  bool crosses(std::span<const Bound> bounds) const;
  /// Puts another fit of the operator in place of the sigma points'.
  void set_operator(ConstView equivalents, ConstSpan predicted);
  /// The share of a state's variance that the linear map misses, on average over the states.
  double curvature_share() const;
  /// Raises the largest share and its column to this fit's, if that is larger.
  void measure_curvature(const ObservationSet& observations, Curvature& curvature);
  /// `columns` are the forecast's. Returns those of `root`.
  Index reserve(Reservation& room, const Sizes& sizes, Forecast& forecast, Index columns, bool refits);

 private:
  void fit_nonlinear_operator(const Task& task, const Forecast& forecast, const Component& noise,
                              LinearizationPoints& around);

  Context context_;
  PresentOperator observe_;
  const LinearizationPoints* around_ = nullptr;
  Vector mean_, predicted_, extra_variance_;
  /// These refer to the forecast's own matrices where those serve as they are, and else to the storage below.
  ConstView root_, readings_root_, equivalents_;
  Matrix root_storage_, equivalents_storage_;
  bool curved_ = false;
  bool first_order_ = false;
  Index directions_ = 0;
  Index noises_ = 0;
  Matrix points_, noise_points_, images_, input_root_, pushes_;
  Vector offset_, noise_predicted_, column_shares_;
};

}  // namespace sutgsf
