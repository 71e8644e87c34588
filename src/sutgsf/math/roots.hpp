#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/base/reservation.hpp"

// A root of a covariance P is any S with S S' = P.
namespace sutgsf {

/// Below this ratio of pivot to diagonal a Cholesky factor keeps fewer than about ten digits.
inline constexpr double exact_pivot_ratio = 1e-5;

/// Replaces a root that is wider than tall with a square one, losing nothing.
class Triangularizer {
 public:
  /// Uses the Cholesky factor where that is accurate, and Householder reflections elsewhere.
  void operator()(ConstView wide, View lower);
  void reserve(Reservation& room, Index rows, Index cols) {
    room(work_, cols, rows);
    room(covariance_, rows, rows);
  }

 private:
  Matrix work_;
  Matrix covariance_;
  Vector scratch_;
};

/// An orthogonal matrix drawn uniformly, up to the signs of its rows.
void random_rotation(View rotation, Random& random, Vector& scratch);

/// A root of diag(variance) with one column for each positive variance.
Matrix diagonal_root(ConstSpan variance);

}  // namespace sutgsf
