#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/blas_threads.hpp"

// BLAS and LAPACK on row-major blocks, for sizes at which they beat the kernels here. They run on one thread:
// OpenBLAS's threads cost more than they gain, and their number, which follows the cores a rank may use, would change
// the rounding.
namespace sutgsf {

/// out = factor left right + kept out, or the same with left'.
void blas_product(View out, double factor, ConstView left, bool transposed, ConstView right, double kept);
/// The upper triangle of out = columns' columns + kept out, or its first rows.
void blas_upper_gram(View out, ConstView columns, double kept);
/// [A | B] to [U | U'^-1 B], where A = U' U. False where A is not positive.
[[nodiscard]] bool blas_cholesky(View augmented);
/// Reflects the rows onto a lower triangle, whose diagonal has any signs. What lies above it is unspecified.
void blas_reflect_rows(View wide, Vector& scratch);

}  // namespace sutgsf
