#pragma once

#include "sutgsf/grid/field.hpp"
#include "sutgsf/grid/surface.hpp"

namespace sutgsf {

/// Interpolates between states: linearly along each axis, and in each column's own levels. Masked corners drop out,
/// and the others' weights are scaled to sum to one.
class Locator {
 public:
  /// Both constructors throw InputError if the positions do not allow interpolation.
  explicit Locator(const Field& field);
  explicit Locator(const Space& space);

  bool needs_level() const { return depth_ > 1; }
  /// Returns the interpolation weights at a point. They are empty if it is outside the grid or masked. `level` is in
  /// the field's own units, and grows downwards.
  const Stencil& operator()(const double* point, double level);

 private:
  void add_column(const Weighted& node, double level);

  std::unique_ptr<Surface> surface_;
  Index depth_ = 1;
  /// The state at each node and level, or -1 where the cell is masked.
  Lazy<Index> states_;
  /// The vertical coordinates: either one column that all nodes share, or one column for each node.
  Vector levels_;
  /// Whether the level nearest to zero is extended up to zero, as an ocean's top level is to the surface.
  bool reaches_zero_ = false;
  Stencil nodes_, stencil_;
};

}  // namespace sutgsf
