#pragma once

#include "sutgsf/grid/field.hpp"
#include "sutgsf/grid/surface.hpp"

namespace sutgsf {

/// Interpolates between states: linearly along each axis, and in each column's own levels. Masked corners drop out,
/// and the others' weights are scaled to sum to one.
class Locator {
 public:
  /// Both throw InputError where they cannot.
  explicit Locator(const Field& field);
  explicit Locator(const Space& space);

  bool needs_level() const { return depth_ > 1; }
  /// Empty where the point is outside or masked. `level` is in the field's own units, and grows downwards.
  const Stencil& operator()(const double* point, double level);

 private:
  void add_column(const Weighted& node, double level);

  std::unique_ptr<Surface> surface_;
  Index depth_ = 1;
  /// By node and level; -1 where it is masked.
  Lazy<Index> states_;
  /// One column for all nodes, or one for each.
  Vector levels_;
  /// Whether the level nearest to zero holds from there on, as a sea's top level does up to its surface.
  bool reaches_zero_ = false;
  Stencil nodes_, stencil_;
};

}  // namespace sutgsf
