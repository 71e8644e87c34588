#include "sutgsf/math/inverse_root.hpp"

#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void InverseRoot::operator()(ConstView gram, ConstView rows, double tolerance, View out) {
  assert(gram.has_shape(rows.cols(), rows.cols()) && out.has_shape(rows.rows(), rows.cols()));
  const Index size = gram.rows();
  const Index count = rows.rows();
  work_.resize(3 * count, size);
  double squares = 0;
  for (Index i = 0; i < size; ++i) squares += squared_norm(gram.row(i));
  const double bound = std::sqrt(squares);
  const double root = std::sqrt(1 + bound);
  const double rho = bound / square(root + 1);
  if (!(rho < most_rho)) {
    by_eigenvectors(gram, rows, out);
    return;
  }

  View older = work_.view().band(0, count);
  View newer = work_.view().band(count, count);
  const View product = work_.view().band(2 * count, count);
  copy_scaled(older, 0, rows);
  copy(newer, rows);
  double factor = 2 / (root + 1);
  copy_scaled(out, factor, rows);
  for (double k = 0; factor * rho > tolerance * (1 - rho); ++k) {
    // (k + 1) P_k+1 = (2 k + 1) T P_k - k P_k-1
    count == 1 ? multiply_row(product.row(0), newer.row(0), gram) : multiply(product, newer, gram);
    const double keep = (2 * k + 1) / (k + 1);
    const double turn = -2 * keep / bound;
    const double forget = k / (k + 1);
    factor *= rho;
    for (Index i = 0; i < count; ++i) {
      for_each_pack(size, [&]<int Width>(Index j) {
        const Pack<Width> next =
            keep * load<Width>(&newer(i, j)) + turn * load<Width>(&product(i, j)) - forget * load<Width>(&older(i, j));
        store(&older(i, j), next);
        store(&out(i, j), load<Width>(&out(i, j)) + factor * next);
      });
    }
    std::swap(older, newer);
  }
}

void InverseRoot::by_eigenvectors(ConstView gram, ConstView rows, View out) {
  pairs_.compute(gram);
  const Span along = work_.row(0);
  fill(out, 0);
  for (Index i = 0; i < rows.rows(); ++i) {
    multiply_row(along, rows.row(i), pairs_.vectors());
    for (Index j = 0; j < gram.rows(); ++j) along[j] /= std::sqrt(1 + std::max(pairs_.values()[j], 0.0));
    add_product(out.row(i), pairs_.vectors(), along);
  }
}

}  // namespace sutgsf
