#include "sutgsf/math/stiff_least_squares.hpp"

#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A difference that is this small beside its terms is rounding.
constexpr double cancelled = 1e-13;

}  // namespace

Index StiffLeastSquares::orthogonalize(ConstView equations) {
  const Index count = equations.rows();
  const Index width = equations.cols() - 1;
  const Index most = std::min(count, width);
  remainders_.assign(equations.columns(0, width));
  lower_.reset(count, most + 1);
  basis_.resize(most, width);
  floors_.resize(count);
  for (Index j = 0; j < count; ++j) floors_[j] = square(cancelled) * squared_norm(remainders_.row(j));
  for (Index k = 0; k < most; ++k) {
    std::pair<double, Index> longest{0, -1};
    for (Index j = 0; j < count; ++j) {
      const double left = squared_norm(remainders_.row(j));
      if (left <= floors_[j]) std::ranges::fill(remainders_.row(j), 0.0);
      if (left > floors_[j] && left > longest.first) longest = {left, j};
    }
    if (longest.second < 0) return k;
    const Span direction = basis_.row(k);
    copy_scaled(direction, 1 / std::sqrt(longest.first), remainders_.row(longest.second));
    for (Index i = 0; i < k; ++i) add_scaled(direction, -dot(direction, basis_.row(i)), basis_.row(i));
    copy_scaled(direction, 1 / std::sqrt(squared_norm(direction)), direction);
    for (Index j = 0; j < count; ++j) {
      lower_(j, k) = dot(remainders_.row(j), direction);
      add_scaled(remainders_.row(j), -lower_(j, k), direction);
    }
  }
  return most;
}

// [I + L' L | L' d | I]  ->  [U | e | U'^-1],  z = Q' U^-1 e,  and the root is Q' U^-1 Q + I - Q' Q.
StiffLeastSquares::Fit StiffLeastSquares::operator()(ConstView equations, Vector& solution, Matrix& root) {
  const Index width = equations.cols() - 1;
  const Index rank = orthogonalize(equations);
  const ConstView basis = basis_.view().band(0, rank);
  solution.assign(width, 0);
  root.reset(width, width);
  copy(lower_.columns(rank, 1), equations.columns(width, 1));
  normal_.resize(rank, 2 * rank + 1);
  upper_gram(normal_.columns(0, rank + 1), lower_.columns(0, rank + 1));
  for (Index k = 0; k < rank; ++k) normal_(k, k) += 1;
  const View inverse = normal_.columns(rank + 1, rank);
  set_identity(inverse);
  if (!all_finite(floors_) || !cholesky(normal_, 0)) return {not_a_number};

  along_.resize(rank);
  copy(as_column(along_), normal_.columns(rank, 1));
  back_substitute(normal_, along_);
  multiply_row(solution, along_, basis);
  // Where the directions span everything, I - Q' Q is zero, and its rounding would swamp a small root.
  for (Index k = 0; rank < width && k < rank; ++k) inverse(k, k) -= 1;
  product_.resize(rank, width);
  multiply_transposed(product_, inverse, basis);
  multiply_transposed(root, basis, product_);
  for (Index i = 0; rank < width && i < width; ++i) root(i, i) += 1;

  Fit fit{squared_norm(along_), log_determinant(normal_)};
  for (Index j = 0; j < equations.rows(); ++j) {
    const double residual = lower_(j, rank) - dot(along_, lower_.row(j));
    const double terms = std::abs(lower_(j, rank)) + std::sqrt(squared_norm(along_) * floors_[j]) / cancelled;
    if (!(std::abs(residual) <= cancelled * terms)) fit.misfit += square(residual);
  }
  return fit;
}

}  // namespace sutgsf
