#include <array>
#include <complex>
#include <numbers>
#include <optional>

#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/grid/point_tree.hpp"
#include "sutgsf/grid/surface.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A position in a plane whose origin is the point to be located.
using Offset = std::complex<double>;
using Corners = std::array<Offset, 4>;

/// A tolerance, as a share of a cell's size. Single precision can put a point on the grid's edge slightly outside it.
constexpr double slack = 1e-4;

double cross(Offset one, Offset other) { return one.real() * other.imag() - one.imag() * other.real(); }

/// The corners have the local coordinates (0, 0), (0, 1), (1, 0) and (1, 1). Newton's method finds those of the origin.
/// Returns the corners' weights, or nothing if the origin is outside the quadrilateral.
std::optional<std::array<double, 4>> bilinear_weights(const Corners& at) {
  const Offset twist = at[0] - at[1] - at[2] + at[3];
  double u = 0.5;
  double v = 0.5;
  double move = 1;
  for (int step = 0; step < 20 && move > 1e-13; ++step) {
    const Offset miss = at[0] + u * (at[1] - at[0]) + v * (at[2] - at[0]) + u * v * twist;
    const Offset by_u = at[1] - at[0] + v * twist;
    const Offset by_v = at[2] - at[0] + u * twist;
    const Offset change = Offset(cross(miss, by_v), cross(by_u, miss)) / cross(by_u, by_v);
    u -= change.real();
    v -= change.imag();
    move = std::abs(change.real()) + std::abs(change.imag());
  }
  if (!(move < 1e-8 && std::max(std::abs(u - 0.5), std::abs(v - 0.5)) <= 0.5 + slack)) return std::nullopt;
  u = std::clamp(u, 0.0, 1.0);
  v = std::clamp(v, 0.0, 1.0);
  return std::array{(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v};
}

class Mesh final : public Surface {
 public:
  Mesh(Space space, Index row_length, std::vector<bool> wet)
      : space_(std::move(space)), row_length_(row_length), wet_(std::move(wet)), tree_(plant()) {}

  void locate(const double* point, Stencil& nodes) override {
    point_ = point;
    flat_.clear();
    embed(space_, point, flat_);
    nodes.clear();
    if (row_length_ > 0) in_quadrilateral(nodes);
    for (const Index candidates : {12, 40}) {
      if (nodes.empty()) in_triangle(candidates, nodes);
    }
  }

 private:
  const double* position(Index node) const { return &space_.states.held()[2 * node]; }

  PointTree plant() {
    Vector flat;
    for (Index node = 0; 2 * node < std::ssize(space_.states); ++node) {
      if (!all_finite({position(node), 2})) continue;
      placed_.push_back(node);
      embed(space_, position(node), flat);
    }
    const Index width = std::ssize(flat) / std::ssize(placed_);
    return {std::move(flat), width};
  }

  /// Returns a node's offset from the point. On the sphere the projection is gnomonic, so that great circles stay
  /// straight.
  Offset offset_of(Index node) const {
    const double* at = position(node);
    if (!space_.spherical) {
      const auto gap = [&](int d) {
        return has_periods(space_) && space_.periods[d] > 0 ? std::remainder(at[d] - point_[d], space_.periods[d])
                                                            : at[d] - point_[d];
      };
      return {gap(1), gap(0)};
    }
    constexpr double degree = std::numbers::pi / 180;
    const Offset around =
        std::polar(std::max(std::cos(degree * at[0]), 0.0), degree * std::remainder(at[1] - point_[1], 360));
    const Offset tilted = Offset(around.real(), std::sin(degree * at[0])) * std::polar(1.0, -degree * point_[0]);
    return Offset(around.imag(), tilted.imag()) / (tilted.real() > 0.1 ? degree * tilted.real() : not_a_number);
  }

  /// Returns the neighbouring node along the rows or across them, or -1 if there is none. At the grid's edge it wraps
  /// around, if the opposite edge is about one step away.
  Index step_from(Index node, bool along, int direction) const {
    if (node < 0) return -1;
    const Index stride = along ? 1 : row_length_;
    const Index length = along ? row_length_ : std::ssize(space_.states) / 2 / row_length_;
    const Index place = node / stride % length + direction;
    if (place >= 0 && place < length) return node + direction * stride;
    const Index other = node - direction * (length - 1) * stride;
    const auto gap_to = [&](Index one) { return distance(space_, position(node), position(one)); };
    return length > 3 && gap_to(other) <= 1.5 * gap_to(node - direction * stride) ? other : -1;
  }

  void in_quadrilateral(Stencil& nodes) {
    tree_.nearest(flat_.data(), 4, found_);
    double best = -1;
    for (const PointTree::Found& near : found_) {
      for (const auto& [along, across] : {std::pair(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
        const Index first = placed_[near.point];
        const std::array corners{first, step_from(first, true, along), step_from(first, false, across),
                                 step_from(step_from(first, true, along), false, across)};
        if (std::ranges::min(corners) < 0) continue;
        const auto weights = bilinear_weights(
            {offset_of(corners[0]), offset_of(corners[1]), offset_of(corners[2]), offset_of(corners[3])});
        if (weights) keep_if_wetter(corners, *weights, best, nodes);
        if (best > 1 - 1e-12) return;
      }
    }
  }

  /// Keeps this cell if its unmasked corners have more weight than the best cell's so far. Global grids repeat some
  /// cells, and may mask one copy.
  void keep_if_wetter(std::span<const Index> corners, ConstSpan weights, double& best, Stencil& nodes) const {
    double wet = 0;
    for (std::size_t k = 0; k < corners.size(); ++k) wet += wet_[corners[k]] ? weights[k] : 0;
    if (wet <= best + 1e-12) return;
    best = wet;
    nodes.clear();
    for (std::size_t k = 0; k < corners.size(); ++k) nodes.push_back({corners[k], weights[k]});
  }

  /// Of all triangles around a point, Delaunay's has the least weighted sum of squared distances to its corners.
  void in_triangle(Index candidates, Stencil& nodes) {
    tree_.nearest(flat_.data(), candidates, found_);
    std::vector<Offset> at;
    at.reserve(found_.size());
    for (const PointTree::Found& near : found_) at.push_back(offset_of(placed_[near.point]));
    double least = square(widest_gap());
    for (std::size_t c = 2; c < at.size(); ++c) {
      for (std::size_t b = 1; b < c; ++b) {
        for (std::size_t a = 0; a < b; ++a) {
          std::array weights{cross(at[b], at[c]), cross(at[c], at[a]), cross(at[a], at[b])};
          const double area = weights[0] + weights[1] + weights[2];
          if (!(std::abs(area) > 1e-9 * std::norm(at[c])) ||
              std::min({weights[0] / area, weights[1] / area, weights[2] / area}) < -slack)
            continue;
          for (double& weight : weights) weight = std::max(weight / area, 0.0);
          const double spread =
              weights[0] * std::norm(at[a]) + weights[1] * std::norm(at[b]) + weights[2] * std::norm(at[c]);
          if (spread >= least) continue;
          least = spread;
          nodes = {{placed_[found_[a].point], weights[0]},
                   {placed_[found_[b].point], weights[1]},
                   {placed_[found_[c].point], weights[2]}};
        }
      }
    }
  }

  /// A triangle much larger than the cells beside it spans a bay or an island, and is rejected. This returns the limit
  /// on the square root of its weighted sum: the distance from the nearest node to that node's own neighbours.
  double widest_gap() const {
    Vector flat;
    embed(space_, position(placed_[found_[0].point]), flat);
    std::vector<PointTree::Found> neighbours;
    tree_.nearest(flat.data(), row_length_ > 0 ? 7 : 12, neighbours);
    return std::sqrt(neighbours.back().squared_distance);
  }

  Space space_;
  Index row_length_;
  std::vector<bool> wet_;
  /// The node of each point in the tree. Nodes without a position are left out.
  std::vector<Index> placed_;
  PointTree tree_;

  const double* point_ = nullptr;
  Vector flat_;
  std::vector<PointTree::Found> found_;
};

}  // namespace

std::unique_ptr<Surface> make_mesh(Space space, Index row_length, std::vector<bool> wet) {
  return std::make_unique<Mesh>(std::move(space), row_length, std::move(wet));
}

}  // namespace sutgsf
