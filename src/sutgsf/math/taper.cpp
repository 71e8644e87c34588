#include "sutgsf/math/taper.hpp"

#include "sutgsf/math/eigen_view.hpp"
#include "sutgsf/math/products.hpp"

namespace sutgsf {

double gaspari_cohn(double z) {
  if (z <= 1) return 1 + z * z * (-5.0 / 3 + z * (5.0 / 8 + z * (0.5 - z / 4)));
  if (z >= 2) return 0;
  // The outer branch is written in factored form, which cannot round below zero near z = 2.
  const double rest = (2 - z) * (2 - z);
  return rest * rest * (z * z + 2 * z - 0.5) / (12 * z);
}

void taper_by_row_distance(View matrix, double length, Matrix& scratch) {
  if (matrix.rows() >= matrix.cols()) {
    scratch.assign(matrix);
  } else {
    scratch.resize(matrix.cols(), matrix.rows());
    transpose(scratch, matrix);
  }
  const auto lines = eigen(scratch);
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j)
      matrix(i, j) *= gaspari_cohn((lines.row(i) - lines.row(j)).norm() / length);
  }
}

}  // namespace sutgsf
