#include "sutgsf/filter/local/bisection.hpp"

#include "sutgsf/base/random.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/layout/blocks.hpp"

namespace sutgsf {
namespace {

bool lies_below(const Position& one, const Position& other, int axis) {
  return one.at(axis) != other.at(axis) ? one.at(axis) < other.at(axis) : one < other;
}

int longest_side(std::span<const Position> points) {
  std::pair<double, int> longest{0, 0};
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Position& point) { return point.at(axis); });
    if (high.at(axis) - low.at(axis) > longest.first) longest = {high.at(axis) - low.at(axis), axis};
  }
  return longest.second;
}

}  // namespace

Bisection::Bisection(const Space& space, const Lazy<Index>& centres) : space_(space), centres_(centres) {
  constexpr Index least_samples = 32768;
  constexpr Index samples_for_a_block = 16;
  const Index states = centres.size();
  std::vector<Position> points(
      std::min(states, std::max(least_samples, samples_for_a_block * Blocks::count_for(states, states))));
  // One from each equal share, and at no fixed place in it, since that could be the same column of every row.
  Random random(0, Stream::tie_break);
  for (Index k = 0; k < std::ssize(points); ++k) {
    const Range share = Range{0, states}.part(k, std::ssize(points));
    points[k] = point_of(share.first + static_cast<Index>(random.bits() % share.count));
  }
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  splits_.resize(Blocks::count_for(states, std::ssize(points)));
  halve(points, 1);
}

Position Bisection::point_of(Index state) const {
  Position point = space_.position(centres_[state]);
  if (!space_.spherical) return point;
  embedded_.clear();
  embed(space_, point.data(), embedded_);
  std::ranges::copy(embedded_, point.begin());
  return point;
}

void Bisection::halve(std::span<Position> points, Index node) {
  if (node >= blocks()) return;
  const int axis = longest_side(points);
  const std::size_t half = points.size() / 2;
  std::ranges::nth_element(points, points.begin() + static_cast<Index>(half),
                           [&](const Position& one, const Position& other) { return lies_below(one, other, axis); });
  splits_[node] = {axis, points[half]};
  halve(points.first(half), 2 * node);
  halve(points.subspan(half), 2 * node + 1);
}

Index Bisection::block_of(Index state) const {
  const Position point = point_of(state);
  Index node = 1;
  while (node < blocks()) node = 2 * node + (lies_below(point, splits_[node].pivot, splits_[node].axis) ? 0 : 1);
  return node - blocks();
}

}  // namespace sutgsf
