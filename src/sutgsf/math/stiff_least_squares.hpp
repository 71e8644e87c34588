#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Minimizes |d - Y z|^2 + |z|^2 where some rows of Y are far longer than others, or than one. The normal matrix
/// I + Y' Y would lose the short rows in the rounding of the long ones.
///
/// Gram-Schmidt with pivoting gives Y = L Q, where a row has entries only in the directions of rows that are at least
/// as long. So I + L' L is graded, and its Cholesky factor is accurate whatever the rows' lengths. What is left of a
/// row at the level of its own rounding counts as zero, so that two long rows for one quantity say nothing about
/// another, even if they disagree.
class StiffLeastSquares {
 public:
  struct Fit {
    /// The value at the minimum.
    double misfit = 0;
    /// log det(I + Y' Y)
    double log_determinant = 0;
  };

  /// `equations` is [Y | d]. It sets the minimum z, and a root of (I + Y' Y)^-1. The misfit is NaN where the equations
  /// are too large to square.
  Fit operator()(ConstView equations, Vector& solution, Matrix& root);

 private:
  /// Returns the number of directions.
  Index orthogonalize(ConstView equations);

  Matrix remainders_, lower_, basis_, normal_, product_;
  Vector floors_, along_;
};

}  // namespace sutgsf
