#include "sutgsf/layout/ownership.hpp"

#include <cmath>

namespace sutgsf {

Groups::Groups(Index components, int ranks, Index points, Index blocks)
    : count_(std::min<Index>(components, ranks)), ranks_(ranks), blocks_(blocks) {
  const auto rounds = [](Index items, Index at_once) {
    return std::ceil(static_cast<double>(items) / static_cast<double>(at_once));
  };
  // Estimates a cycle's time, assuming that the model takes half of it.
  const auto time_with = [&](Index groups) {
    const Index members = std::min(ranks / groups, blocks);
    const double even = 1 / static_cast<double>(members);
    return rounds(components, groups) *
           (even + (points > 0 ? rounds(points, members) / static_cast<double>(points) : even));
  };
  for (Index groups = count_ - 1; groups >= 1; --groups) {
    if (time_with(groups) < 0.9 * time_with(count_)) count_ = groups;
  }
}

Range Groups::ranks(Index group) const {
  const Range all = Range{0, ranks_}.part(group, count_);
  return {all.first, std::min(all.count, blocks_)};
}

}  // namespace sutgsf
