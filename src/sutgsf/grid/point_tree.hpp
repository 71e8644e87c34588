#pragma once

#include <memory>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A k-d tree over points in a flat space. Several threads may search it at once.
class PointTree {
 public:
  struct Found {
    Index point = 0;
    double squared_distance = 0;
  };

  /// `width` numbers for each point, of which there is at least one.
  PointTree(Vector points, Index width);
  ~PointTree();
  PointTree(PointTree&&) noexcept;
  PointTree& operator=(PointTree&&) noexcept;

  /// In an order that follows from the points alone.
  void within(const double* centre, double radius, std::vector<Found>& found) const;
  /// Up to so many, the nearest first.
  void nearest(const double* centre, Index count, std::vector<Found>& found) const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sutgsf
