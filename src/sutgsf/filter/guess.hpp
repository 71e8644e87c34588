#pragma once

#include "sutgsf/math/matrix.hpp"
#include "sutgsf/math/random.hpp"

namespace sutgsf {

/// Where a pass puts its sigma points. A Gaussian is centre + root z with z ~ N(0, I); the guess is that
/// z ~ N(shift, shape shape').
class Guess {
 public:
  /// The prior itself.
  void reset(Index size);
  /// From the posterior of z, whose covariance is root root'.
  void set(ConstSpan shift, ConstView root);
  void rotate(ConstView rotation);
  /// Moves the shift halfway back to the other's.
  void retreat_to(const Guess& other);

  bool is_prior() const { return is_prior_; }
  Index size() const { return size_; }
  /// How far the other guess is, in this one's standard deviations, per direction.
  double distance_to(const Guess& other) const;

  /// centre += root shift, and shaped = root shape.
  void place(ConstView root, Span centre, Matrix& shaped) const;
  /// Turns a fit around the guess into one in z: slope = slope shape^-1, and mean -= slope shift.
  void restate(View slope, Span mean);

 private:
  Index size_ = 0;
  bool is_prior_ = true;
  Vector shift_;
  Matrix shape_, inverse_, work_, scratch_;
  double log_volume_ = 0;
};

}  // namespace sutgsf
