#pragma once

#include <vector>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/math/blas.hpp"

// LAPACK's symmetric eigensolver, with workspaces that are kept between calls.
namespace sutgsf {

class LapackEigensolver {
 public:
  /// Reads the upper triangle and overwrites the rows with eigenvectors, by rising eigenvalue.
  [[nodiscard]] bool operator()(View symmetric, Span values);
  void reserve(Reservation& room, Index size) { room.lists(work_length(size), work_); }

 private:
  /// LAPACK's documented minimum for the workspace, plus room for its blocked algorithms.
  static Index work_length(Index size) { return 1 + 70 * size + 2 * size * size; }

  Vector work_;
  std::vector<int> integer_work_;
};

/// Turns a square root T into the symmetric one, (T T')^1/2. It only multiplies T by an orthogonal matrix, so
/// directions of small variance keep their relative accuracy.
class PolarFactor {
 public:
  /// Leaves a root that is not finite as it is.
  void make_symmetric(View root);
  void reserve(Reservation& room, Index size);

 private:
  static Index work_length(Index size) { return 4 * size * size + 140 * size; }

  Matrix copy_, left_, right_;
  Vector values_, work_;
  std::vector<int> integer_work_;
};

/// Solves linear systems with a symmetric matrix A that need not be positive definite.
class SymmetricSolver {
 public:
  /// Returns false for a singular matrix.
  [[nodiscard]] bool factor(ConstView symmetric);
  /// Replaces each row r with r A^-1.
  void solve_rows(View rows) const;
  double log_abs_determinant() const;
  void reserve(Reservation& room, Index size) { room(factors_, size, size); }

 private:
  Matrix factors_;
  std::vector<int> pivots_;
};

}  // namespace sutgsf
