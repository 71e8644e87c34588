#include "sutgsf/math/inverse_root.hpp"

#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void InverseRoot::operator()(ConstView gram, ConstSpan row, double tolerance, Span out) {
  const Index size = gram.rows();
  work_.resize(3, size);
  double squares = 0;
  for (Index i = 0; i < size; ++i) squares += squared_norm(gram.row(i));
  const double bound = std::sqrt(squares);
  const double root = std::sqrt(1 + bound);
  const double rho = bound / square(root + 1);
  if (!(rho < 0.95)) {
    by_eigenvectors(gram, row, out);
    return;
  }

  Span older = work_.row(0);
  Span newer = work_.row(1);
  const Span product = work_.row(2);
  copy_scaled(older, 0, row);
  copy_scaled(newer, 1, row);
  double factor = 2 / (root + 1);
  copy_scaled(out, factor, row);
  for (double k = 0; factor * rho > tolerance * (1 - rho); ++k) {
    // (k + 1) P_k+1 = (2 k + 1) T P_k - k P_k-1
    multiply_row(product, newer, gram);
    const double keep = (2 * k + 1) / (k + 1);
    const double turn = -2 * keep / bound;
    const double forget = k / (k + 1);
    factor *= rho;
    for (Index j = 0; j < size; ++j) {
      older[j] = keep * newer[j] + turn * product[j] - forget * older[j];
      out[j] += factor * older[j];
    }
    std::swap(older, newer);
  }
}

void InverseRoot::by_eigenvectors(ConstView gram, ConstSpan row, Span out) {
  pairs_.compute(gram);
  const Span along = work_.row(0);
  multiply_row(along, row, pairs_.vectors());
  for (Index j = 0; j < gram.rows(); ++j) along[j] /= std::sqrt(1 + std::max(pairs_.values()[j], 0.0));
  std::ranges::fill(out, 0.0);
  add_product(out, pairs_.vectors(), along);
}

}  // namespace sutgsf
