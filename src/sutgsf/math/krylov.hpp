#pragma once

#include "sutgsf/math/eigenpairs.hpp"

namespace sutgsf {

/// The leading eigenpairs of a Gram matrix G that is known only by its products. It is subspace iteration that keeps
/// its earlier blocks K, and takes the pairs of Nystrom's approximation G K (K' G K)^-1 K' G, which is half a step
/// ahead of Rayleigh and Ritz. Its eigenvalues are never above the true ones.
class BlockKrylov {
 public:
  /// One trial direction in each row.
  void start(ConstView trials);
  /// Takes G times each of the last trial directions, in rows. Returns whether the sum of the first `wanted`
  /// eigenvalues has settled.
  bool step(ConstView products, Index wanted);
  /// In columns: the next trial directions, or when `done` as many orthonormal eigenvectors.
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
  /// The approximation is factor' factor.
  Matrix factor_, small_, scratch_, leading_;
  Eigenpairs pairs_;
};

}  // namespace sutgsf
