#pragma once

#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/forecast/forecast.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"
#include "sutgsf/math/principal_axes.hpp"

namespace sutgsf {

/// Takes a Gaussian through several stretches of model and noise, and back: a Kalman filter and a Rauch-Tung-Striebel
/// smoother on a linear fit of each stretch. A mixture of noise counts by its moments, but for the last stretch's.
class Chain {
 public:
  /// The start of one stretch, or the end of the last.
  struct Link {
    /// The forecast from the link before.
    Component forecast;
    /// The next link's dependence on this one's columns.
    Matrix carried;
    /// The centre of the last fit of this stretch, and of the last one that was smoothed.
    Vector fitted_at, accepted_at;
    Vector smoothed_mean;
    Matrix smoothed_covariance;
  };

  /// All that one pass has found.
  struct Path {
    Pool<Link> links;
    /// The end, still without the last stretch's noise. Its rows are those of a Forecast.
    Component end;
    bool curved = false;
  };

  explicit Chain(const Context& context) : context_(context), noise_(context), cut_(context.system.model, false) {}

  /// The first pass fits each stretch around the forecast, and a later one around what `smooth` has found. Throws
  /// ComponentFailure.
  void forecast(const Task& task, Index pass, Effort& effort);
  /// Adds one term of the last stretch's noise to the end, and returns the task of updating that.
  Task end_with(const Task& task, const Component& noise);
  Path& path() { return path_; }

  /// Goes back from a branch of that task. Returns whether the result is finite.
  bool smooth(const Branch& posterior);
  /// How far the smoothed states are from where the fits were made, in their standard deviations.
  double change() const;
  /// Moves the smoothed states halfway back to where the fits were made that they came from.
  void step_back();
  /// After `smooth` of the same branch: gives the branch the start of the chain as its past, with further columns for
  /// what its end does not tell.
  void add_start(Branch& branch);

  static double bytes_for(Index states, Index stretches) {
    return static_cast<double>(3 * stretches + 20) * Matrix::bytes_for(states, states + 1);
  }

 private:
  void hold_within_bounds(Index piece);
  ConstView place_points(const Task& task, Index piece, Index pass);
  void cross(const Task& task, Index piece, Index pass, Effort& effort);
  const Component& merged_noise(const Task& task, Index piece);
  void add_noise(const Component& noise, bool narrows, Component& next);

  Context context_;
  ProcessNoise noise_;
  Pool<Branch> noise_terms_;
  std::vector<Branch*> listed_terms_;
  Component merged_noise_;
  BoundsCut cut_;
  Path path_;
  Interval instant_;
  /// Readings within the last stretch depend on its start, and not on its end alone. So in a window the task updates
  /// that start as its past, and the smoothing begins from there. Otherwise this has no rows.
  Matrix last_start_;
  Forecast fit_;
  PrincipalAxes axes_;
  Triangularizer triangularize_;
  /// The gain of the start on the link that the smoothing began from.
  Matrix whole_gain_;
  /// A stretch's input [S | x - c]: its coordinates along the sigma points' directions, and its part beyond them.
  Matrix along_, beyond_;
  Matrix covariance_, gain_, widened_, rotation_, turned_, product_, scratch_;
  Vector gap_, numbers_, extra_variance_;
};

}  // namespace sutgsf
