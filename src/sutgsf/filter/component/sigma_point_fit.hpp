#pragma once

#include <map>

#include "sutgsf/filter/forecast/linearization.hpp"

namespace sutgsf {

/// Fits the model and the operator over one stretch of process noise with sigma points: first around a task's own
/// Gaussian, and then around any other points. All its steps may throw ComponentFailure.
class SigmaPointFit {
 public:
  explicit SigmaPointFit(const Context& context)
      : context_(context), current_(std::make_unique<Pass>(context)), trial_(std::make_unique<Pass>(context)) {}

  /// Returns the columns of a fit.
  Index reserve(Reservation& room, const Sizes& sizes);

  /// Takes the task's own Gaussian through the model, for all of its branches.
  void forecast(const Task& task, Effort& effort);
  /// Keeps that forecast for the same task once it is `previewed`.
  void keep_forecast(const Task& task);
  /// The first pass under one term of the noise. Where the operator fails even at narrowed points, it returns why; the
  /// states are fitted all the same.
  std::optional<std::string> fit_first(const Task& task, const Component& noise, Effort& effort);

  /// Where the next refit is to put its points. The caller sets them.
  LinearizationPoints& next() { return trial_->around; }
  /// How far those are from the present fit's.
  double distance_to_next();
  void rotate_next(const Task& task, Index pass);
  void step_back();
  /// Makes the fit around them the present one, unless it shows that the cycle is linear.
  bool refit(const Task& task, const Component& noise, Effort& effort);

  Linearization& present() { return current_->fit; }
  const Forecast& first_forecast() const { return first_; }
  const Forecast& present_forecast() const { return current_->around.start.is_prior() ? first_ : current_->forecast; }
  /// The task's root and its past's, as the first pass has rotated them.
  ConstView start_root() const { return root_; }
  ConstView past_root() const { return past_root_; }

 private:
  struct Pass {
    explicit Pass(const Context& context) : fit(context) {}
    LinearizationPoints around;
    Forecast forecast;
    Linearization fit;
  };

  std::optional<std::string> linearize(const Task& task, ConstSpan centre, ConstView root, const Component& noise,
                                       Forecast& forecast, Pass& pass, Effort& effort);

  Context context_;
  ConstView root_, past_root_;
  Forecast first_;
  /// Each component's kept forecast, with the number of the cycle that it is for.
  std::map<Index, std::pair<Index, Forecast>> kept_;
  std::unique_ptr<Pass> current_, trial_;
  Matrix rotation_, rotated_, rotated_past_, shaped_;
  Vector centre_, scratch_;
};

}  // namespace sutgsf
