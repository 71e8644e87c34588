#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/blas_threads.hpp"

// BLAS and LAPACK on row-major blocks, for sizes at which they beat the kernels here. They run on one thread:
// OpenBLAS's threads cost more than they gain, and their number, which follows the cores a rank may use, would change
// the rounding.
namespace sutgsf {

/// out = factor left right + kept out. If `transposed`, left' takes the place of left.
void blas_product(View out, double factor, ConstView left, bool transposed, ConstView right, double kept);
/// Computes the upper triangle of out = columns' columns + kept out. If `out` is wider than tall, it gets only the
/// first rows.
void blas_upper_gram(View out, ConstView columns, double kept);
/// Turns [A | B] into [U | U'^-1 B] in place, where A = U' U. Returns false if A is not positive definite.
[[nodiscard]] bool blas_cholesky(View augmented);
/// Computes the L of an LQ factorization in place, by Householder reflections. Its diagonal may have any signs, and the
/// entries above the diagonal are unspecified.
void blas_reflect_rows(View wide, Vector& scratch);

}  // namespace sutgsf
