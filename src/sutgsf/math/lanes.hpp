#pragma once

#include <array>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/pack.hpp"

// Kernels that solve several small problems of the same size at once, one in each lane of a vector register. No loop
// then has a remainder, and the problems share the latency of dependent steps. A lane's result is bitwise independent
// of the other lanes.
namespace sutgsf {

template <class Item>
using ByLane = std::array<Item, pack_width>;

/// One matrix for each lane, stored as a single matrix whose entries are Packs.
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

/// Fills the first `count` entries of a row of `out`. Each lane gets its own array in `from`, times its own factor.
void interleave(Lanes& out, Index row, const ByLane<const double*>& from, Pack<> factor, Index count);

/// Sets the upper triangle of `gram` to columns' columns, or adds that if `adds`. Only the first `depth` rows of
/// `columns` are used.
void upper_gram(Lanes& gram, const Lanes& columns, Index depth, bool adds);

/// Copies the upper triangle of the leading square block onto the lower one, and returns that block's Frobenius norm.
Pack<> mirror_upper(Lanes& gram);

/// Takes gram = [G | b], with G positive semi-definite, and sets factor = [U | U'^-1 b], where U' U = I + G. The
/// diagonal of U is stored as its reciprocals. Returns 1 / det U.
Pack<> factor_beside_identity(Lanes& factor, const Lanes& gram);

/// Sets the single row of `solution` to (I + G)^-1 b, given the result of `factor_beside_identity`.
void back_substitute(Lanes& solution, const Lanes& factor);

/// Multiplies each column of `vectors` by (I + G)^-1/2 in place, with the series of InverseRoot. The result is valid
/// only in lanes whose `bound` on the norm of G passes InverseRoot::suits_series.
class LanesInverseRoot {
 public:
  void operator()(const Lanes& gram, Pack<> bound, double tolerance, Lanes& vectors);

 private:
  Lanes older_, newer_;
};

}  // namespace sutgsf
