#pragma once

#include <functional>

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// The states in a line, cut into blocks. Both follow from the case alone. Ranks hold whole blocks, and sums go block
/// by block, so the number of ranks changes no bit. A state's place is its position in the line.
class Blocks {
 public:
  /// `starts` ends with the number of states. Without `block_of`, they are in their own order.
  explicit Blocks(std::vector<Index> starts, std::function<Index(Index state)> block_of = {})
      : starts_(std::move(starts)), block_of_(std::move(block_of)) {}

  /// A power of two, which keeps the sums' tree and the ranks' shares even.
  static Index count_for(Index states, Index indivisible_parts);

  Index count() const { return std::ssize(starts_) - 1; }
  Index states() const { return starts_.back(); }
  Index block_of(Index state) const { return block_of_ ? block_of_(state) : block_at(state); }
  Index block_at(Index place) const { return std::ranges::upper_bound(starts_, place) - starts_.begin() - 1; }
  Range places(Range blocks) const { return {starts_[blocks.first], starts_[blocks.end()] - starts_[blocks.first]}; }

  /// As `cut_by_work`, by their numbers of rows.
  std::vector<Index> cut_evenly(int ranks) const;

 private:
  std::vector<Index> starts_;
  std::function<Index(Index)> block_of_;
};

/// Each rank's first block, and then the end, for the most even shares of the work. Every rank gets a block while there
/// are any.
std::vector<Index> cut_by_work(ConstSpan work, int ranks);
/// The largest share.
double most_work(ConstSpan work, std::span<const Index> cuts);

}  // namespace sutgsf
