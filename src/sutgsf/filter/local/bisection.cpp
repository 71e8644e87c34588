#include "sutgsf/filter/local/bisection.hpp"

#include <numeric>

#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/layout/blocks.hpp"

namespace sutgsf {
namespace {

class Bisector {
 public:
  Bisector(const Domains& domains, const Coordinates& space) {
    for (Index d = 0; d < domains.size(); ++d) {
      if (d > 0 && domains.centre(d) == domains.centre(d - 1)) continue;
      first_domains_.push_back(d);
      const double* position = &space.states[domains.centre(d) * space.dimensions];
      if (space.spherical) {
        embed(space, position, points_);
      } else {
        points_.insert(points_.end(), position, position + space.dimensions);
      }
    }
    std::vector<Index> columns(first_domains_.size());
    std::iota(columns.begin(), columns.end(), 0);
    width_ = std::ssize(points_) / std::ssize(columns);
    first_domains_.push_back(domains.size());
    result.domains.reserve(domains.size());
    halve(columns, Blocks::count_for(domains.start(domains.size()), std::ssize(columns)));
    result.block_starts.push_back(domains.size());
  }

  Bisection result;

 private:
  void halve(std::span<Index> columns, Index blocks) {
    if (blocks == 1) {
      std::ranges::sort(columns);
      result.block_starts.push_back(std::ssize(result.domains));
      for (const Index column : columns) {
        for (Index d = first_domains_[column]; d < first_domains_[column + 1]; ++d) result.domains.push_back(d);
      }
      return;
    }
    const Index axis = longest_side(columns);
    const std::size_t half = columns.size() / 2;
    std::ranges::nth_element(columns, columns.begin() + static_cast<Index>(half), {},
                             [&](Index column) { return std::pair(points_[column * width_ + axis], column); });
    halve(columns.first(half), blocks / 2);
    halve(columns.subspan(half), blocks / 2);
  }

  Index longest_side(std::span<const Index> columns) const {
    std::pair<double, Index> longest{0, 0};
    for (Index axis = 0; axis < width_ && width_ > 1; ++axis) {
      const auto along = [&](Index column) { return points_[column * width_ + axis]; };
      const auto [low, high] = std::ranges::minmax(columns, {}, along);
      if (along(high) - along(low) > longest.first) longest = {along(high) - along(low), axis};
    }
    return longest.second;
  }

  /// A column is the domains of one position.
  std::vector<Index> first_domains_;
  Vector points_;
  Index width_ = 1;
};

}  // namespace

Bisection bisect(const Domains& domains, const Coordinates& space) {
  return std::move(Bisector(domains, space).result);
}

}  // namespace sutgsf
