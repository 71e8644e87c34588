#include "sutgsf/layout/band_roots.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Index exact_columns(const Distribution::Term& whole) {
  return whole.correlated() ? whole.root.cols() : std::ranges::count_if(whole.variance, [](double v) { return v > 0; });
}

Matrix exact_root(const Distribution::Term& whole, const Rows& rows) {
  if (whole.in_band) return whole.root;
  Matrix root(rows.count(), exact_columns(whole));
  if (whole.correlated()) {
    for (Index row = 0; row < root.rows(); ++row) copy_scaled(root.row(row), 1, whole.root.row(rows.state_of(row)));
    return root;
  }
  for (Index state = 0, column = 0; column < root.cols(); ++state) {
    if (!(whole.variance[state] > 0)) continue;
    if (const Index row = rows.row_of(state); row >= 0) root(row, column) = std::sqrt(whole.variance[state]);
    ++column;
  }
  return root;
}

void random_root(View root, ConstSpan variance, const Rows& rows, const Random& random) {
  assert(root.rows() == std::ssize(variance));
  for (Index i = 0; i < root.rows(); ++i) {
    Random own = random.after(rows.state_of(i) * root.cols());
    for (double& entry : root.row(i)) entry = own.uniform() - 0.5;
    copy_scaled(root.row(i), std::sqrt(variance[i] / squared_norm(root.row(i))), root.row(i));
  }
}

}  // namespace sutgsf
