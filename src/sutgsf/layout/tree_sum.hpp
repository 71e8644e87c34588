#pragma once

#include <cmath>

#include "sutgsf/base/threads.hpp"
#include "sutgsf/layout/peers.hpp"

namespace sutgsf {

/// Adds one matrix for each block in a fixed binary tree, whichever ranks hold the blocks. A rank adds up the subtrees
/// that are wholly its own, and sends only their sums.
class TreeSum {
 public:
  /// Collective. `cuts` has each rank's first block, and then the number of blocks. For each of this rank's blocks,
  /// `add` gets a matrix of zeros, to which it adds that block's contribution.
  void operator()(Peers& peers, std::span<const Index> cuts, View total, FunctionRef<Index, View> add);

  static double bytes_for(Index rows, Index cols, Index own_blocks) {
    return (2 * std::log2(static_cast<double>(own_blocks + 1)) + 5) * Matrix::bytes_for(rows, cols);
  }

 private:
  /// A complete subtree: its blocks, and the row that holds their sum.
  struct Node {
    Range blocks;
    Index row = 0;
  };

  static void push(std::vector<Node>& stack, Node node, View sums);
  void fold(View sums);

  std::vector<Node> stack_, nodes_;
  /// How many of the nodes each rank has.
  std::vector<Index> counts_;
  Matrix own_, all_;
};

}  // namespace sutgsf
