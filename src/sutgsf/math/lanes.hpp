#pragma once

#include <array>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/pack.hpp"

// Small problems of one size, side by side in the lanes of a vector register. Then no loop has a tail, and a chain of
// dependent steps serves them all. A lane's bits do not depend on the other lanes.
namespace sutgsf {

template <class Item>
using ByLane = std::array<Item, pack_width>;

/// A matrix of packs.
class Lanes {
 public:
  void resize(Index rows, Index cols) { numbers_.resize(rows, cols * pack_width); }
  Index rows() const { return numbers_.rows(); }
  Index cols() const { return numbers_.cols() / pack_width; }
  Index stride() const { return numbers_.view().stride(); }
  double* at(Index row, Index col) { return &numbers_(row, col * pack_width); }
  const double* at(Index row, Index col) const { return &numbers_.view()(row, col * pack_width); }
  Pack<> operator()(Index row, Index col) const { return load(at(row, col)); }

 private:
  Matrix numbers_;
};

/// The first `count` entries of a row, from each lane's own numbers times its factor.
void interleave(Lanes& out, Index row, const ByLane<const double*>& from, Pack<> factor, Index count);

/// The upper part of gram (+)= columns' columns, over the first `depth` rows of those.
void upper_gram(Lanes& gram, const Lanes& columns, Index depth, bool adds);

/// Completes the square part, and returns its Frobenius norm.
Pack<> mirror_upper(Lanes& gram);

/// From [G | b], with G positive semi-definite, to [U | U'^-1 b] with U' U = I + G, but with the reciprocals of U's
/// diagonal. Returns 1 / det U.
Pack<> factor_beside_identity(Lanes& factor, const Lanes& gram);

/// solution = (I + G)^-1 b, as one row.
void back_substitute(Lanes& solution, const Lanes& factor);

/// As InverseRoot, for lanes whose `bound` on G suits its series. It turns each column of `vectors`.
class LanesInverseRoot {
 public:
  void operator()(const Lanes& gram, Pack<> bound, double tolerance, Lanes& vectors);

 private:
  Lanes older_, newer_;
};

}  // namespace sutgsf
