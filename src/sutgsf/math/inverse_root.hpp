#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/eigenpairs.hpp"

namespace sutgsf {

/// A few rows times the symmetric root (I + G)^-1/2 of a positive semi-definite G.
///
/// With b >= |G|, s = sqrt(1 + b), rho = (s - 1) / (s + 1) and T = I - 2 G / b, the generating function of
/// Legendre's polynomials gives it as 2 / (s + 1) sum rho^k P_k(T), from products with vectors alone. Very precise
/// observations bring rho near 1, and then eigenvectors are cheaper.
class InverseRoot {
 public:
  static constexpr double most_rho = 0.95;
  static bool suits_series(double bound) { return bound < 4 * most_rho / ((1 - most_rho) * (1 - most_rho)) - 1; }

  /// `gram` is G, with both triangles filled in. `tolerance` bounds the error relative to a row's norm.
  void operator()(ConstView gram, ConstView rows, double tolerance, View out);

 private:
  void by_eigenvectors(ConstView gram, ConstView rows, View out);

  Matrix work_;
  Eigenpairs pairs_;
};

}  // namespace sutgsf
