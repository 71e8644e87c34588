#include "sutgsf/filter/mixture/earlier_columns.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

// Columns add up with random signs, so that their products with each other cancel on average.
void EarlierColumns::add(ConstView root, double share, Random random) {
  if (root_.cols() == 0) {
    root_.reset(root.rows(), root.cols());
    share = 1;
  }
  signs_.resize(std::min(root.cols(), root_.cols()));
  for (double& sign : signs_) sign = random.uniform() < 0.5 ? -1 : 1;
  for (Index i = 0; share > 0 && i < root.rows(); ++i) {
    const double variance = squared_norm(root.row(i));
    if (variance == 0) continue;
    const Span row = root_.row(i);
    const double factor = std::sqrt(share / variance);
    copy_scaled(row, std::sqrt(1 - share), row);
    for (Index j = 0; j < std::ssize(signs_); ++j) row[j] += signs_[j] * factor * root(i, j);
    if (const double length = std::sqrt(squared_norm(row)); length > 0) copy_scaled(row, 1 / length, row);
  }
}

}  // namespace sutgsf
