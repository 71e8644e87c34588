#pragma once

#include "sutgsf/math/lapack.hpp"
#include "sutgsf/math/matrix.hpp"

namespace sutgsf {

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors.
class Eigenpairs {
 public:
  /// Reads the upper triangle. Throws RunError where the matrix is not finite.
  void compute(ConstView symmetric);

  ConstSpan values() const { return values_; }
  /// One in each column. The largest entry of each is positive, so that signs do not hang on rounding.
  ConstView vectors() const { return vectors_; }
  /// The leading eigenvectors times the roots of their eigenvalues, a negative one counting as zero.
  void leading_root(View root) const;

 private:
  LapackEigensolver lapack_;
  Matrix rising_;
  Vector values_;
  Matrix vectors_;
};

}  // namespace sutgsf
