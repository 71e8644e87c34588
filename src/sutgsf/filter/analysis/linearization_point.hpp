#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Where a pass puts its sigma points. A Gaussian is centre + root z with z ~ N(0, I); the points stand for
/// z ~ N(shift, shape shape').
class LinearizationPoint {
 public:
  /// Makes it the prior itself.
  void reset(Index size);
  /// Makes it the posterior of z, whose covariance is root root'.
  void set(ConstSpan shift, ConstView root);
  /// Returns a shift for each state, for the caller to fill in. The shape is the same for all: a shrunken prior.
  View set_local(Index states, Index size);
  /// A state's own shift, which is empty unless `set_local` has made the point.
  ConstSpan local_shift(Index state) const { return local_shifts_.rows() > 0 ? local_shifts_.row(state) : ConstSpan(); }
  ConstView local_shifts() const { return local_shifts_; }
  /// Turns the first directions, as many as the rotation has.
  void rotate(ConstView rotation);
  /// Moves the shift halfway back to the other's.
  void retreat_to(const LinearizationPoint& other);

  bool is_prior() const { return is_prior_; }
  Index size() const { return size_; }
  /// How far the other point is, in this one's standard deviations, per direction.
  double distance_to(const LinearizationPoint& other, Rows& rows) const;

  /// centre += root shift, and shaped = root shape.
  void place(ConstView root, Span centre, Matrix& shaped) const;
  /// Turns a fit around this point into one in z: slope = slope shape^-1, and mean -= slope shift.
  /// A local shift is left to the local analysis, which takes it out of the observations around each state too.
  void restate(View slope, Span mean);
  /// `rows` is the most that `restate` gets, and `local_states` those with a shift of their own.
  void reserve(Reservation& room, Index size, Index rows, Index local_states);

 private:
  Index size_ = 0;
  bool is_prior_ = true;
  Vector shift_;
  Matrix local_shifts_, shape_, inverse_, work_, scratch_;
  double log_volume_ = 0;
};

/// The points for the random inputs of a cycle: the start state, and under a nonlinear operator the start state and the
/// process noise together. Both have the same triangular shape for the start state.
struct LinearizationPoints {
  LinearizationPoint start;
  LinearizationPoint joint;
};

}  // namespace sutgsf
