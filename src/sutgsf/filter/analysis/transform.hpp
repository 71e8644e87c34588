#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Rows that an analysis is to update: mean + root z, with the same z as its departures. They may be the states, the
/// smoother's past or the equivalents themselves.
struct Target {
  /// The analysis adds its increment to this.
  Span mean;
  ConstView root;
  /// Gets the updated root, or is null where only the mean is wanted. It may be the matrix that `root` refers to.
  Matrix* posterior_root = nullptr;
  /// True for earlier states. No pass shifts them, and widening counts as noise between them and the forecast.
  bool is_past = false;
  /// For a local analysis: the state whose transform each row takes, or -1 where another band sees to that row. Where
  /// this is empty, the rows are the states in their order, once or several times over.
  std::span<const Index> states = {};
};

using Targets = std::span<const Target>;

/// The result of an analysis: z = shift + matrix z', with z' ~ N(0, I).
struct Transform {
  Vector shift;
  Matrix matrix;
  /// Scratch for `update`.
  Vector gain = {};

  /// Makes it the identity.
  void reset(Index width);
  /// Potter's step for one observation of h' z, with `row` = matrix' h. The three figures are those of ScalarUpdate.
  void update(ConstSpan row, double score, double shrink, double remaining);
};

}  // namespace sutgsf
