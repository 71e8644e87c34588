#pragma once

#include "sutgsf/filter/core/context.hpp"
#include "sutgsf/filter/forecast/forecast.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"
#include "sutgsf/math/principal_axes.hpp"
#include "sutgsf/math/roots.hpp"

namespace sutgsf {

/// A Gaussian through several stretches of model and noise, and back: a Kalman filter and a Rauch-Tung-Striebel
/// smoother on a linear fit of each stretch.
class Chain {
 public:
  explicit Chain(const Context& context) : context_(context), noise_(context) {}

  /// The first pass fits each stretch around the forecast, and a later one around what `smooth` has found. Throws
  /// ComponentFailure.
  void forecast(const Task& task, Index pass, Outcome& outcome);
  const Component& end() const { return links_[links_.size() - 1].forecast; }

  /// From the posterior at the end.
  void smooth(const Component& posterior);
  /// How far that has moved from where the fits were made, in its standard deviations.
  double change() const;
  /// After that: gives the branch the start of the chain, with further columns for what its end does not tell.
  void add_start(Branch& branch);

  static double bytes_for(Index states, Index stretches) {
    return static_cast<double>(3 * stretches + 20) * Matrix::bytes_for(states, states + 1);
  }

 private:
  struct Link {
    Component forecast;
    /// The next link's dependence on the forecast's columns.
    Matrix carried;
    Vector fitted_at, smoothed_mean;
    Matrix smoothed_covariance;
  };

  void cross(const Task& task, Index piece, Index pass, Outcome& outcome);
  void set_covariance(const Matrix& root, Matrix& covariance);

  Context context_;
  ProcessNoise noise_;
  Pool<Link> links_;
  Forecast fit_;
  PrincipalAxes axes_;
  Triangularizer triangularize_;
  /// Of the start on the end.
  Matrix whole_gain_;
  Matrix covariance_, gain_, inputs_, along_, wide_, rotation_, turned_, product_, scratch_;
  Vector centre_, gap_, numbers_;
};

}  // namespace sutgsf
