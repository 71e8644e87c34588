#pragma once

#include <memory>

#include "sutgsf/grid/space.hpp"
#include "sutgsf/grid/stencil.hpp"

namespace sutgsf {

/// The horizontal part of a grid. Its nodes are numbered in C order.
class Surface {
 public:
  virtual ~Surface() = default;
  /// Sets `nodes` to the nodes around a point, with weights that sum to one. It is empty if the point is outside the
  /// grid.
  virtual void locate(const double* point, Stencil& nodes) = 0;
};

/// `axes` has the coordinates, in any order, for each dimension of `space`. Longitudes that go all round the globe are
/// periodic. The grid then also interpolates across a pole that is near its last row.
std::unique_ptr<Surface> make_rectilinear(const std::vector<Vector>& axes, const Space& space);

/// The nodes are `space.states`, in two dimensions, with NaN for a node without a position. If `row_length` is above 0,
/// they form rows, and interpolation is bilinear in their quadrilaterals, preferring one whose corners are `wet`
/// (unmasked). Without rows, and where no quadrilateral holds the point, it is linear in Delaunay triangles.
std::unique_ptr<Surface> make_mesh(Space space, Index row_length, std::vector<bool> wet);

}  // namespace sutgsf
