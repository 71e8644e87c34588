#pragma once

#include <vector>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/math/blas.hpp"

// LAPACK with kept workspaces.
namespace sutgsf {

class LapackEigensolver {
 public:
  /// Reads the upper triangle and overwrites the rows with eigenvectors, by rising eigenvalue.
  [[nodiscard]] bool operator()(View symmetric, Span values);
  void reserve(Reservation& room, Index size) { room.lists(work_length(size), work_); }

 private:
  /// The documented minimum, and room for blocking.
  static Index work_length(Index size) { return 1 + 70 * size + 2 * size * size; }

  Vector work_;
  std::vector<int> integer_work_;
};

/// Turns a square root T into the symmetric one, (T T')^1/2. It only multiplies by an orthogonal matrix, so small
/// directions keep their digits.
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

/// Solves with a symmetric matrix that need not be positive.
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
