#pragma once

#include <functional>

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// An ordering of the states, cut into consecutive blocks. The order and the blocks depend only on the case. Ranks hold
/// whole blocks and sums are taken block by block, so results are bitwise the same on any number of ranks. A state's
/// "place" is its position in this ordering.
class Blocks {
 public:
  /// `starts` has each block's first place, and then the number of states. `block_of` gives the block of a state.
  /// Without it, each state's place is its own index.
  explicit Blocks(std::vector<Index> starts, std::function<Index(Index state)> block_of = {})
      : starts_(std::move(starts)), block_of_(std::move(block_of)) {}

  /// Returns the number of blocks to use, at most `indivisible_parts`. It is a power of two, which keeps the summation
  /// tree balanced and the ranks' shares even.
  static Index count_for(Index states, Index indivisible_parts);

  Index count() const { return std::ssize(starts_) - 1; }
  Index states() const { return starts_.back(); }
  Index block_of(Index state) const { return block_of_ ? block_of_(state) : block_at(state); }
  Index block_at(Index place) const { return std::ranges::upper_bound(starts_, place) - starts_.begin() - 1; }
  Range places(Range blocks) const { return {starts_[blocks.first], starts_[blocks.end()] - starts_[blocks.first]}; }

  /// Calls `cut_by_work`, with each block's number of rows as its work.
  std::vector<Index> cut_evenly(int ranks) const;

 private:
  std::vector<Index> starts_;
  std::function<Index(Index)> block_of_;
};

/// Divides the blocks among the ranks so that their shares of the work are as even as possible. Returns each rank's
/// first block, and then the number of blocks. Every rank gets a block as long as any are left.
std::vector<Index> cut_by_work(ConstSpan work, int ranks);
/// Returns the largest amount of work that any rank gets under these cuts.
double most_work(ConstSpan work, std::span<const Index> cuts);

}  // namespace sutgsf
