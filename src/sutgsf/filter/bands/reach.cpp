#include "sutgsf/filter/bands/reach.hpp"

#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

Reach::Reach(const Context& band) : band_(band) {
  const Space& space = band.system.coordinates;
  const Domains& domains = *band.domains;
  Vector embedded;
  for (Index d = 0; d < domains.size() && band.rows.peers().size() > 1; ++d) {
    if (domains.centre(d) >= 0 && (d == 0 || domains.centre(d) != domains.centre(d - 1)))
      embed(space, space.position(domains.centre(d)).data(), embedded);
  }
  if (embedded.empty()) return;
  embed(space, Position{}.data(), point_);
  const std::size_t width = point_.size();
  lowest_.assign(width, infinity);
  highest_.assign(width, -infinity);
  for (std::size_t k = 0; k < embedded.size(); ++k) {
    lowest_[k % width] = std::min(lowest_[k % width], embedded[k]);
    highest_[k % width] = std::max(highest_[k % width], embedded[k]);
  }
  tree_.emplace(std::move(embedded), width);
}

bool Reach::is_needed(const Network& network, Index place, bool first) {
  if (first || band_.rows.peers().size() == 1 || own_block_of(network, place, band_.rows) >= 0) return true;
  // A chord is never longer than the true distance.
  const double radius = 2.00001 * half_width_of(network, place, band_.settings);
  if (!tree_ || std::isnan(radius)) return false;
  const Space& space = band_.system.coordinates;
  point_.clear();
  embed(space, position_in(network.positions, space.dimensions, place).data(), point_);
  for (std::size_t axis = 0; axis < point_.size(); ++axis) {
    if (point_[axis] < lowest_[axis] - radius || point_[axis] > highest_[axis] + radius) return false;
  }
  tree_->nearest(point_.data(), 1, found_);
  return found_.empty() || found_[0].squared_distance <= square(radius);
}

}  // namespace sutgsf
