#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/rank_rule.hpp"

namespace sutgsf {

/// The truncated SVD of a root, through the smaller of its two Gram matrices.
class Truncation {
 public:
  /// Sets `root` to the leading directions of `wide`, with row i measured in units of scale[i]. If `wide` has fewer
  /// columns than the rule's lowest rank, `root` is padded with zeros. Returns the share of the scaled variance that is
  /// lost.
  double operator()(ConstView wide, ConstSpan scale, RankRule& rule, Matrix& root);
  void reserve(Reservation& room, Index rows, Index cols);

 private:
  void tall_gram(ConstView wide, ConstSpan scale);

  Matrix scaled_;
  Matrix transposed_;
  Matrix gram_;
  Eigenpairs pairs_;
};

/// Returns the share of the positive eigenvalues' sum that lies beyond the first `directions` eigenvalues.
double share_beyond(ConstSpan eigenvalues, Index directions);

}  // namespace sutgsf
