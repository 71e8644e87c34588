#pragma once

#include <memory>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A k-d tree over points in a Euclidean space. Several threads may search it at once.
class PointTree {
 public:
  struct Found {
    Index point = 0;
    double squared_distance = 0;
  };

  /// `points` has `width` coordinates for each point. There must be at least one point.
  PointTree(Vector points, Index width);
  ~PointTree();
  PointTree(PointTree&&) noexcept;
  PointTree& operator=(PointTree&&) noexcept;

  /// Finds the points within the radius. Their order is reproducible: it depends only on the points.
  void within(const double* centre, double radius, std::vector<Found>& found) const;
  /// Finds up to `count` nearest points, the nearest first.
  void nearest(const double* centre, Index count, std::vector<Found>& found) const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sutgsf
