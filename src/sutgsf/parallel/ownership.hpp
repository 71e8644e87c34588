#pragma once

#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// Part `part` of `parts` consecutive shares of `count` items. Shares differ by at most one, and the longer ones
/// come last: the root has the merge to do as well.
inline Team::Range share(Index count, Index part, Index parts) {
  return {count * part / parts, count * (part + 1) / parts};
}

/// The components that a rank runs. With more ranks than components, the last ranks have none.
inline Team::Range owned_by(Index components, int rank, int ranks) {
  if (ranks <= components) return share(components, rank, ranks);
  return rank < components ? Team::Range{rank, rank + 1} : Team::Range{0, 0};
}

}  // namespace sutgsf
