#include "sutgsf/math/roots.hpp"

#include <cmath>

#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Applies to each row the Householder reflection that maps `direction` onto the first axis. Overwrites `direction`,
/// and returns the first entry of its image.
double reflect(Span direction, View rows) {
  const double length = std::copysign(std::sqrt(squared_norm(direction)), direction[0]);
  if (length == 0) return 0;
  direction[0] += length;
  const double factor = -1 / (length * direction[0]);
  for (Index i = 0; i < rows.rows(); ++i) add_scaled(rows.row(i), factor * dot(rows.row(i), direction), direction);
  return -length;
}

}  // namespace

void Triangularizer::operator()(ConstView wide, View lower) {
  assert(wide.rows() <= wide.cols() && lower.has_shape(wide.rows(), wide.rows()));
  const Index size = wide.rows();
  covariance_.resize(size, size);
  upper_outer(covariance_, wide, work_);
  if (cholesky(covariance_, exact_pivot_ratio)) {
    lower_factor(lower, covariance_);
    return;
  }

  work_.assign(wide);
  fill(lower, 0);
  const bool by_lapack = size >= 128;  // the measured size from which LAPACK is faster
  if (by_lapack) blas_reflect_rows(work_, scratch_);
  for (Index j = 0; j < size; ++j) {
    if (!by_lapack)
      work_(j, j) = reflect(work_.row(j).subspan(j), work_.block(j + 1, j, size - j - 1, wide.cols() - j));
    const double sign = work_(j, j) < 0 ? -1 : 1;  // makes the diagonal positive, as in a Cholesky factor
    for (Index i = j; i < size; ++i) lower(i, j) = sign * work_(i, j);
  }
}

// Stewart (1980): a product of reflections along Gaussian vectors of growing length.
void random_rotation(View rotation, Random& random, Vector& scratch) {
  assert(rotation.rows() == rotation.cols());
  const Index size = rotation.rows();
  set_identity(rotation);
  scratch.reserve(size);
  for (Index length = 2; length <= size; ++length) {
    scratch.resize(length);
    for (double& entry : scratch) entry = random.normal();
    reflect(scratch, rotation.block(size - length, size - length, length, length));
  }
}

Matrix diagonal_root(ConstSpan variance) {
  Matrix root(std::ssize(variance), std::ranges::count_if(variance, [](double value) { return value > 0; }));
  Index column = 0;
  for (Index i = 0; i < root.rows(); ++i) {
    if (variance[i] > 0) root(i, column++) = std::sqrt(variance[i]);
  }
  return root;
}

}  // namespace sutgsf
