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

}  // namespace sutgsf
