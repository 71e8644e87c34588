#include "sutgsf/filter/local/reach.hpp"

#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Reach::Reach(const Space& space, const Options& options, Vector embedded) : space_(space), options_(options) {
  if (embedded.empty()) return;
  embed(space, std::array<double, 3>{}.data(), point_);
  const std::size_t width = point_.size();
  lowest_.assign(width, infinity);
  highest_.assign(width, -infinity);
  for (std::size_t k = 0; k < embedded.size(); ++k) {
    lowest_[k % width] = std::min(lowest_[k % width], embedded[k]);
    highest_[k % width] = std::max(highest_[k % width], embedded[k]);
  }
  tree_.emplace(std::move(embedded), width);
}

bool Reach::includes(const Network& network, Index place) {
  // A chord is never longer than the true distance.
  const double radius = 2.00001 * half_width_of(network, place, options_);
  if (!tree_ || std::isnan(radius)) return false;
  point_.clear();
  embed(space_, position_in(network.positions, space_.dimensions, place).data(), point_);
  for (std::size_t axis = 0; axis < point_.size(); ++axis) {
    if (point_[axis] < lowest_[axis] - radius || point_[axis] > highest_[axis] + radius) return false;
  }
  tree_->nearest(point_.data(), 1, found_);
  return found_.empty() || found_[0].squared_distance <= square(radius);
}

Vector embed_centres(const Space& space, const Domains& domains, Range which) {
  Vector embedded;
  for (Index d = which.first; d < which.end(); ++d) {
    if (domains.centre(d) >= 0 && (d == which.first || domains.centre(d) != domains.centre(d - 1)))
      embed(space, space.position(domains.centre(d)).data(), embedded);
  }
  return embedded;
}

}  // namespace sutgsf
