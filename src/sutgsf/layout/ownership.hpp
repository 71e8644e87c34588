#pragma once

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// The ranks that run a component; the first of them leads. With fewer ranks than components that is one rank, and
/// the leader has the shortest share, since it merges too. Spare ranks are dealt out evenly.
inline Range ranks_of(Index component, Index components, int ranks) {
  if (ranks > components) return Range{0, ranks}.part(component, components);
  return {((component + 1) * ranks - 1) / components, 1};
}

/// The components that a rank runs, alone or in a group.
inline Range components_of(int rank, Index components, int ranks) {
  if (ranks <= components) return Range{0, components}.part(rank, ranks);
  return {((rank + 1) * components - 1) / ranks, 1};
}

/// In bands: groups of consecutive ranks, each with consecutive components. There is one for each component or for
/// each rank, unless fewer and larger ones would be a tenth faster: three components on two ranks are best shared by
/// both.
class Groups {
 public:
  Groups() = default;
  /// A model run of so many `points` cannot be shared among more ranks, unless it is 0. Nor can the `blocks`.
  Groups(Index components, int ranks, Index points, Index blocks);

  Index count() const { return count_; }
  Index of_rank(int rank) const { return ((rank + 1) * count_ - 1) / ranks_; }
  /// Those that work. Any beyond the number of blocks only merge.
  Range ranks(Index group) const;
  /// Of so many, which a mixture prior may change.
  Range components(Index group, Index all) const { return Range{0, all}.part(group, count_); }

 private:
  Index count_ = 1;
  int ranks_ = 1;
  Index blocks_ = 1;
};

}  // namespace sutgsf
