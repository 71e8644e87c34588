#include "sutgsf/math/cholesky.hpp"

#include <array>
#include <cmath>

#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A diagonal block as L D L' with unit L, which keeps square roots out of the chain of dependent steps.
template <int Rows>
struct Pivots {
  std::array<std::array<double, Rows>, Rows> multiplier{};
  std::array<double, Rows> inverse_root{};
};

template <int Rows>
bool factor_corner(ConstView panel, const std::array<double, Rows>& floors, Pivots<Rows>& pivots) {
  std::array<std::array<double, Rows>, Rows> corner{};
  for (int i = 0; i < Rows; ++i) {
    for (int j = i; j < Rows; ++j) corner[i][j] = panel(i, j);
  }
#pragma GCC unroll 4
  for (int k = 0; k < Rows; ++k) {
    if (!(corner[k][k] > floors[k])) return false;
    const double inverse = 1 / corner[k][k];
    pivots.inverse_root[k] = std::sqrt(inverse);
    for (int i = k + 1; i < Rows; ++i) {
      pivots.multiplier[i][k] = corner[k][i] * inverse;
      for (int j = i; j < Rows; ++j) corner[i][j] -= pivots.multiplier[i][k] * corner[k][j];
    }
  }
  return true;
}

template <int Rows, int Width>
[[gnu::always_inline]] inline void eliminate_columns(View panel, const Pivots<Rows>& pivots, Index col) {
  std::array<Pack<Width>, Rows> rows{};
#pragma GCC unroll 4
  for (int i = 0; i < Rows; ++i) {
    rows[i] = load<Width>(&panel(i, col));
    for (int k = 0; k < i; ++k) rows[i] -= pivots.multiplier[i][k] * rows[k];
    store(&panel(i, col), pivots.inverse_root[i] * rows[i]);
  }
}

/// Computes `Rows` rows of the factor, starting at `first`, from the finished rows above them.
template <int Rows>
bool factor_rows(View augmented, Index first, double tolerance) {
  const Index width = augmented.cols() - first;
  const View panel = augmented.block(first, first, Rows, width);
  std::array<double, Rows> floors{};
  for (int i = 0; i < Rows; ++i) floors[i] = tolerance * panel(i, i);
  subtract_transposed_product(panel, augmented.block(0, first, first, Rows), augmented.block(0, first, first, width));
  Pivots<Rows> pivots;
  if (!factor_corner<Rows>(panel, floors, pivots)) return false;
  Index col = 0;
  for (; col + pack_width <= width; col += pack_width) eliminate_columns<Rows, pack_width>(panel, pivots, col);
  for (; col < width; ++col) eliminate_columns<Rows, 1>(panel, pivots, col);
  return true;
}

/// Applies the pivot test to a finished factor. A diagonal entry of A is the squared norm of that column of U.
bool pivots_hold(ConstView upper, double tolerance) {
  for (Index j = 0; j < upper.rows(); ++j) {
    double diagonal = 0;
    for (Index i = 0; i <= j; ++i) diagonal += square(upper(i, j));
    if (!(square(upper(j, j)) > tolerance * diagonal)) return false;
  }
  return true;
}

}  // namespace

bool cholesky(View augmented, double tolerance) {
  assert(augmented.rows() <= augmented.cols());
  constexpr Index least_for_lapack = 400;  // the measured size from which LAPACK is faster
  if (augmented.rows() >= least_for_lapack) return blas_cholesky(augmented) && pivots_hold(augmented, tolerance);
  Index row = 0;
  for (; row + 4 <= augmented.rows(); row += 4) {
    if (!factor_rows<4>(augmented, row, tolerance)) return false;
  }
  for (; row < augmented.rows(); ++row) {
    if (!factor_rows<1>(augmented, row, tolerance)) return false;
  }
  return true;
}

void lower_factor(View lower, ConstView upper) {
  transpose(lower, upper);
  for (Index i = 0; i < lower.rows(); ++i) std::ranges::fill(lower.row(i).subspan(i + 1), 0.0);
}

double log_determinant(ConstView upper) {
  assert(upper.rows() <= upper.cols());
  // Pivots are multiplied to save logarithms. The product's logarithm is taken before it can overflow or underflow.
  double sum = 0;
  double product = 1;
  for (Index i = 0; i < upper.rows(); ++i) {
    product *= upper(i, i);
    if (product > 1e100 || product < 1e-100) {
      sum += std::log(product);
      product = 1;
    }
  }
  return 2 * (sum + std::log(product));
}

void back_substitute(ConstView upper, Span values) {
  assert(upper.rows() <= upper.cols() && std::ssize(values) == upper.rows());
  for (Index i = upper.rows() - 1; i >= 0; --i) {
    // This works by columns, because a dot product would have to wait for the value that was stored just before.
    const double solved = values[i] *= 1 / upper(i, i);
    for (Index above = i - 1; above >= 0; --above) values[above] -= upper(above, i) * solved;
  }
}

}  // namespace sutgsf
