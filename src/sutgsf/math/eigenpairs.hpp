#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/math/lapack.hpp"

namespace sutgsf {

/// Takes eigenvectors in rows by ascending eigenvalue, and stores them in columns by descending eigenvalue. The largest
/// entry of each is made positive, so that signs depend neither on rounding nor on the solver.
void arrange_eigenvectors(ConstView rising, View vectors);

/// Sets `root` to the leading eigenvectors times the square roots of their eigenvalues. A negative eigenvalue counts as
/// zero.
void scale_eigenvectors(ConstView vectors, ConstSpan values, View root);

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors.
class Eigenpairs {
 public:
  /// Reads the upper triangle. Throws RunError where the matrix is not finite.
  void compute(ConstView symmetric);
  void reserve(Reservation& room, Index size);

  ConstSpan values() const { return values_; }
  /// The eigenvectors, one in each column.
  ConstView vectors() const { return vectors_; }
  void leading_root(View root) const { scale_eigenvectors(vectors_, values_, root); }

 private:
  LapackEigensolver lapack_;
  Matrix rising_;
  Vector values_;
  Matrix vectors_;
};

}  // namespace sutgsf
