#pragma once

#include <vector>

#include "sutgsf/base/matrix.hpp"

// LAPACK with kept workspaces, on one thread: OpenBLAS's threads cost more than they gain at these sizes, and
// their number, which follows the cores a rank may use, would change the rounding.
namespace sutgsf {

/// Restores the caller's thread count afterwards: a program that links the library may want its threads.
class OneBlasThread {
 public:
  OneBlasThread();
  ~OneBlasThread();
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;

 private:
  int threads_;
};

class LapackEigensolver {
 public:
  /// Reads the upper triangle and overwrites the rows with eigenvectors, by rising eigenvalue.
  [[nodiscard]] bool operator()(View symmetric, Span values);

 private:
  Vector work_;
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

 private:
  Matrix factors_;
  std::vector<int> pivots_;
};

}  // namespace sutgsf
