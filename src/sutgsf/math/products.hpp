#pragma once

#include "sutgsf/base/matrix.hpp"

// Matrix products without packing or allocation. At the filter's sizes, a few dozen columns, packing costs
// a general library as much as the arithmetic. Large ones go to BLAS. Outputs must not overlap inputs.
namespace sutgsf {

/// out = left right
void multiply(View out, ConstView left, ConstView right);

/// The same, into a matrix that takes the product's shape.
inline void set_product(Matrix& out, ConstView left, ConstView right) {
  out.resize(left.rows(), right.cols());
  multiply(out, left, right);
}

/// Like `multiply`, but the rounding of each entry does not depend on the other rows and columns, or on their number.
void multiply_entrywise(View out, ConstView left, ConstView right);

/// out = left' right
void multiply_transposed(View out, ConstView left, ConstView right);

/// out += left' right
void add_transposed_product(View out, ConstView left, ConstView right);

/// out -= left' right
void subtract_transposed_product(View out, ConstView left, ConstView right);

/// Computes the upper triangle of out = columns' columns. If `out` is wider than tall, it gets only the first rows.
/// Entries below the diagonal are unspecified.
void upper_gram(View out, ConstView columns);

/// Like `upper_gram`, but adds the product to `out`.
void add_upper_gram(View out, ConstView columns);

/// The upper triangle of out = rows rows'. `scratch` receives the transpose of `rows`.
void upper_outer(View out, ConstView rows, Matrix& scratch);

/// Copies the upper triangle of a square matrix onto the lower one.
void mirror_upper(View square);

/// covariance = root root', with both triangles. `scratch` is as in `upper_outer`.
inline void set_covariance(Matrix& covariance, ConstView root, Matrix& scratch) {
  covariance.resize(root.rows(), root.rows());
  upper_outer(covariance, root, scratch);
  mirror_upper(covariance);
}

void transpose(View out, ConstView in);

/// out = row matrix
void multiply_row(Span out, ConstSpan row, ConstView matrix);

/// out += matrix vector
void add_product(Span out, ConstView matrix, ConstSpan vector);

}  // namespace sutgsf
