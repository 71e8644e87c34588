#pragma once

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// Returns the ranks that run a component; the first of them leads the group. With fewer ranks than components that is
/// one rank, and rank 0 gets the fewest components, since it also merges. With more ranks than components, they are
/// divided evenly.
inline Range ranks_of(Index component, Index components, int ranks) {
  if (ranks > components) return Range{0, ranks}.part(component, components);
  return {((component + 1) * ranks - 1) / components, 1};
}

/// The components that a rank runs, alone or in a group.
inline Range components_of(int rank, Index components, int ranks) {
  if (ranks <= components) return Range{0, components}.part(rank, ranks);
  return {((rank + 1) * components - 1) / ranks, 1};
}

/// Divides the ranks of a banded run into groups of consecutive ranks, each of which runs consecutive components. The
/// number of groups is that of the components or of the ranks, whichever is lower, unless fewer and larger groups would
/// be 10% faster. For example, three components on two ranks run best with both ranks sharing each of them.
class Groups {
 public:
  Groups() = default;
  /// `points` is the number of sigma points, and so the most ranks that can share a component's model runs; 0 means no
  /// such limit. `blocks` likewise limits the ranks that can share its rows.
  Groups(Index components, int ranks, Index points, Index blocks);

  Index count() const { return count_; }
  Index of_rank(int rank) const { return ((rank + 1) * count_ - 1) / ranks_; }
  /// Returns the group's ranks that work on its components. Ranks beyond the number of blocks take part only in the
  /// merge.
  Range ranks(Index group) const;
  /// Returns the group's components out of `all`. A mixture prior can make that number differ from the constructor's.
  Range components(Index group, Index all) const { return Range{0, all}.part(group, count_); }

 private:
  Index count_ = 1;
  int ranks_ = 1;
  Index blocks_ = 1;
};

}  // namespace sutgsf
