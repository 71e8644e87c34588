#pragma once

#include "sutgsf/base/matrix.hpp"

// The scaled unscented transform (paper, section 3.1). Sigma points are the columns
// [plus 1..l | minus 1..l | centre] of a row-major matrix, so one state's values lie side by side.
namespace sutgsf {

struct SigmaScaling {
  double radius = 1;  // gamma = alpha sqrt(l + lambda)
  double excess = 1;  // beta - alpha^2

  /// W_i, the same for every point but the centre.
  double outer_weight() const { return 0.5 / (radius * radius); }
  /// W_0
  double centre_weight(Index directions) const { return 1 - 2 * static_cast<double>(directions) * outer_weight(); }
  /// W_0 + 1 + beta - alpha^2, the centre's weight in a covariance.
  double centre_covariance_weight(Index directions) const { return centre_weight(directions) + 1 + excess; }
};

/// points = centre + radius [root | -root | 0]
void draw_sigma_points(ConstSpan centre, ConstView root, double radius, Matrix& points);

/// The paper's mean and covariance of the images Y, with no negative weight. With
///   A_j = (Y+j - Y-j) / 2 gamma,   C_j = (Y+j + Y-j - 2 Y0) / 2 gamma^2,   mu = sum C_j,
/// the mean is Y0 + mu and the covariance A A' + gamma^2 C C' + (beta - alpha^2) mu mu'. The last two terms
/// are B B' for B_j = gamma C_j + t mu, where (gamma + l t)^2 = gamma^2 + l (beta - alpha^2).
void unscented_roots(ConstView images, SigmaScaling scaling, Span mean, View first_order, View second_order);

}  // namespace sutgsf
