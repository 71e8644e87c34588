#include "sutgsf/math/truncation.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

namespace {

constexpr Index band = 128;

void scale_rows(ConstView wide, ConstSpan scale, Matrix& scaled) {
  scaled.resize(wide.rows(), wide.cols());
  for (Index i = 0; i < wide.rows(); ++i) copy_scaled(scaled.row(i), 1 / scale[i], wide.row(i));
}

}  // namespace

/// Accumulates the Gram matrix from a few rows at a time. They stay in cache, and no scaled copy of the whole root is
/// needed.
void Truncation::tall_gram(ConstView wide, ConstSpan scale) {
  fill(gram_, 0);
  for (Index first = 0; first < wide.rows(); first += band) {
    scale_rows(wide.band(first, std::min(band, wide.rows() - first)), scale.subspan(first), scaled_);
    add_upper_gram(gram_, scaled_);
  }
}

double Truncation::operator()(ConstView wide, ConstSpan scale, RankRule& rule, Matrix& root) {
  assert(std::ssize(scale) == wide.rows());
  const Index states = wide.rows();
  const Index size = std::min(states, wide.cols());
  const bool tall = states > wide.cols();
  gram_.resize(size, size);
  if (tall) {
    tall_gram(wide, scale);
  } else {
    scale_rows(wide, scale, scaled_);
    upper_outer(gram_, scaled_, transposed_);
  }
  pairs_.compute(gram_);

  const Index directions = rule.choose(pairs_.values());
  const Index filled = std::min(directions, size);
  root.resize(states, directions);
  fill(root.columns(filled, directions - filled), 0);
  if (tall) {
    multiply(root.columns(0, filled), wide, pairs_.vectors().columns(0, filled));
  } else {
    pairs_.leading_root(root.columns(0, filled));
    for (Index i = 0; i < states; ++i) {
      // A state of zero variance keeps a row of zeros, whatever rounding errors the eigenvectors carry.
      copy_scaled(root.row(i), gram_(i, i) > 0 ? scale[i] : 0, root.row(i));
    }
  }
  return share_beyond(pairs_.values(), directions);
}

void Truncation::reserve(Reservation& room, Index rows, Index cols) {
  const Index size = std::min(rows, cols);
  room(gram_, size, size);
  pairs_.reserve(room, size);
  room(scaled_, rows > cols ? std::min(band, rows) : rows, cols);
  if (rows <= cols) room(transposed_, cols, rows);
}

double share_beyond(ConstSpan eigenvalues, Index directions) {
  double total = 0;
  double lost = 0;
  for (Index i = 0; i < std::ssize(eigenvalues) && eigenvalues[i] > 0; ++i) {
    total += eigenvalues[i];
    if (i >= directions) lost += eigenvalues[i];
  }
  return total > 0 ? lost / total : 0;
}

}  // namespace sutgsf
