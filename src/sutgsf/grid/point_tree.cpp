#include "sutgsf/grid/point_tree.hpp"

#include <nanoflann.hpp>

namespace sutgsf {
namespace {

/// The points as nanoflann reads them.
struct Cloud {
  Vector flat;
  std::size_t width = 0;

  std::size_t kdtree_get_point_count() const { return flat.size() / width; }
  double kdtree_get_pt(std::size_t point, std::size_t axis) const { return flat[point * width + axis]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

/// A nanoflann result set. It collects all points within a radius or, if `most` is above 0, that many nearest points.
// NOLINTBEGIN(readability-identifier-naming)
struct Collector {
  using DistanceType = double;
  std::vector<PointTree::Found>& found;
  double squared_radius;
  std::size_t most = 0;

  double worstDist() const { return squared_radius; }
  static bool full() { return true; }
  void sort() {}
  bool addPoint(double squared_distance, std::size_t point) {
    found.push_back({static_cast<Index>(point), squared_distance});
    if (most == 0) return true;
    const auto place = std::ranges::upper_bound(found.begin(), found.end() - 1, squared_distance, {},
                                                &PointTree::Found::squared_distance);
    std::rotate(place, found.end() - 1, found.end());
    if (found.size() > most) found.pop_back();
    if (found.size() == most) squared_radius = found.back().squared_distance;
    return true;
  }
};
// NOLINTEND(readability-identifier-naming)

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud, double, std::size_t>,
                                                 Cloud, -1, std::size_t>;

}  // namespace

struct PointTree::Implementation {
  explicit Implementation(Cloud points)
      : cloud(std::move(points)),
        tree(static_cast<int>(cloud.width), cloud, nanoflann::KDTreeSingleIndexAdaptorParams(16)) {}

  Cloud cloud;
  Tree tree;
};

PointTree::PointTree(Vector points, Index width)
    : implementation_(std::make_unique<Implementation>(Cloud{std::move(points), static_cast<std::size_t>(width)})) {}
PointTree::~PointTree() = default;
PointTree::PointTree(PointTree&&) noexcept = default;
PointTree& PointTree::operator=(PointTree&&) noexcept = default;

void PointTree::within(const double* centre, double radius, std::vector<Found>& found) const {
  found.clear();
  Collector collector{found, std::min(radius * radius, 1e300)};
  implementation_->tree.findNeighbors(collector, centre, {});
}

void PointTree::nearest(const double* centre, Index count, std::vector<Found>& found) const {
  found.clear();
  Collector collector{found, 1e300, static_cast<std::size_t>(count)};
  implementation_->tree.findNeighbors(collector, centre, {});
}

}  // namespace sutgsf
