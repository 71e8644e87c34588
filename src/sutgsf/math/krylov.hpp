#pragma once

#include "sutgsf/math/eigenpairs.hpp"

namespace sutgsf {

/// Finds the leading eigenpairs of a Gram matrix G that is known only through its products with vectors. The method is
/// subspace iteration that keeps its earlier blocks K. It takes the eigenpairs of the Nystrom approximation G K (K' G
/// K)^-1 K' G, which is half a step ahead of Rayleigh-Ritz. Its eigenvalues never exceed the true ones.
class BlockKrylov {
 public:
  /// Starts the iteration from `trials`, which has one trial vector in each row.
  void start(ConstView trials);
  /// Takes G times each of the latest trial vectors, in rows. Returns true once the sum of the first `wanted`
  /// eigenvalues has converged, or the limit of steps is reached.
  bool step(ConstView products, Index wanted);
  /// Sets the columns of `vectors` to the next trial vectors. If `done`, it sets them to the same number of orthonormal
  /// eigenvectors instead, and `values` to the eigenvalues.
  void show(bool done, Vector& values, Matrix& vectors);
  void reserve(Reservation& room, Index trials, Index size);

 private:
  static constexpr Index most_steps = 6;

  void extend(ConstView directions);

  Index block_ = 0;
  Index steps_ = 0;
  double captured_ = 0;
  /// K' and K' G.
  Matrix basis_, products_;
  /// The Nystrom approximation of G is factor' factor.
  Matrix factor_, small_, scratch_, leading_;
  Eigenpairs pairs_;
};

}  // namespace sutgsf
