#include "sutgsf/math/truncation.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

double Truncation::operator()(ConstView wide, ConstSpan scale, RankRule& rule, Matrix& root) {
  const Index states = wide.rows();
  const Index size = std::min(states, wide.cols());
  const bool tall = states > wide.cols();
  scaled_.resize(states, wide.cols());
  for (Index i = 0; i < states; ++i) copy_scaled(scaled_.row(i), 1 / scale[i], wide.row(i));
  gram_.resize(size, size);
  if (tall) {
    upper_gram(gram_, scaled_);
  } else {
    upper_outer(gram_, scaled_, transposed_);
  }
  pairs_.compute(gram_);

  const Index rank = rule.choose(pairs_.values());
  const Index filled = std::min(rank, size);
  root.resize(states, rank);
  fill(root.columns(filled, rank - filled), 0);
  if (tall) {
    multiply(root.columns(0, filled), wide, pairs_.vectors().columns(0, filled));
  } else {
    pairs_.leading_root(root);
    for (Index i = 0; i < states; ++i) {
      // A state that is known exactly stays so, whatever rounding the eigenvectors carry.
      copy_scaled(root.row(i), gram_(i, i) > 0 ? scale[i] : 0, root.row(i));
    }
  }
  return share_beyond(pairs_.values(), rank);
}

double share_beyond(ConstSpan eigenvalues, Index rank) {
  double total = 0;
  double lost = 0;
  for (Index i = 0; i < std::ssize(eigenvalues) && eigenvalues[i] > 0; ++i) {
    total += eigenvalues[i];
    if (i >= rank) lost += eigenvalues[i];
  }
  return total > 0 ? lost / total : 0;
}

}  // namespace sutgsf
