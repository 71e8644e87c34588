#pragma once

#include <memory>

#include "sutgsf/grid/space.hpp"
#include "sutgsf/grid/stencil.hpp"

namespace sutgsf {

/// The horizontal part of a grid, whose nodes count in C order.
class Surface {
 public:
  virtual ~Surface() = default;
  /// The nodes around a point, with weights that sum to one; none where it lies outside.
  virtual void locate(const double* point, Stencil& nodes) = 0;
};

/// One list of values for each dimension of `space`, in any order. Longitudes close up where they go all round, and
/// then the grid reaches over a pole that is near its last row.
std::unique_ptr<Surface> make_rectilinear(const std::vector<Vector>& axes, const Space& space);

/// The nodes are `space.states`, in two dimensions, with NaN for one without a position. With rows of `row_length`
/// it is bilinear in their quadrilaterals, and prefers one whose corners are `wet`. Without, and in their gaps, it is
/// linear in Delaunay's triangles.
std::unique_ptr<Surface> make_mesh(Space space, Index row_length, std::vector<bool> wet);

}  // namespace sutgsf
