#include "sutgsf/layout/blocks.hpp"

#include <bit>
#include <numeric>

namespace sutgsf {

Index Blocks::count_for(Index states, Index indivisible_parts) {
  // With smaller blocks, adding up their partial sums would cost more than a tenth of computing them.
  constexpr Index least_rows = 96;
  constexpr Index least = 32;
  constexpr Index most = 16384;
  const Index wanted = std::min(std::clamp(states / least_rows, least, most), indivisible_parts);
  return static_cast<Index>(std::bit_floor(static_cast<std::size_t>(wanted)));
}

std::vector<Index> Blocks::cut_evenly(int ranks) const {
  Vector rows(count());
  for (Index block = 0; block < count(); ++block) rows[block] = static_cast<double>(places({block, 1}).count);
  return cut_by_work(rows, ranks);
}

std::vector<Index> cut_by_work(ConstSpan work, int ranks) {
  const Index blocks = std::ssize(work);
  std::vector<Index> cuts{0};
  double left = std::accumulate(work.begin(), work.end(), 0.0);
  for (Index block = 0, later = ranks - 1; later > 0; --later) {
    const double fair = left / static_cast<double>(later + 1);
    double share = block < blocks ? work[block++] : 0;
    while (block < blocks - later && share + work[block] / 2 < fair) share += work[block++];
    left -= share;
    cuts.push_back(block);
  }
  cuts.push_back(blocks);
  return cuts;
}

double most_work(ConstSpan work, std::span<const Index> cuts) {
  double most = 0;
  for (std::size_t rank = 1; rank < cuts.size(); ++rank)
    most = std::max(most, std::accumulate(work.begin() + cuts[rank - 1], work.begin() + cuts[rank], 0.0));
  return most;
}

}  // namespace sutgsf
