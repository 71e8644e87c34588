#include "sutgsf/layout/tree_sum.hpp"

#include <bit>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

/// Pushes the node, merging it with its left sibling and so on upwards. If `sums` is empty, only the tree's shape is
/// built.
void TreeSum::push(std::vector<Node>& stack, Node node, View sums) {
  while (!stack.empty() && stack.back().blocks.count == node.blocks.count &&
         stack.back().blocks.first % (2 * node.blocks.count) == 0) {
    if (sums.rows() > 0) add_scaled(sums.row(stack.back().row), 1, sums.row(node.row));
    node = {{stack.back().blocks.first, 2 * node.blocks.count}, stack.back().row};
    stack.pop_back();
  }
  stack.push_back(node);
}

/// `sums` has one row for each node of all ranks. Adds them up in the tree's order, and leaves the total in the first
/// row.
void TreeSum::fold(View sums) {
  stack_.clear();
  for (Index row = 0; row < std::ssize(nodes_); ++row) push(stack_, {nodes_[row].blocks, row}, sums);
  for (Index k = std::ssize(stack_) - 1; k > 0; --k)
    add_scaled(sums.row(stack_[k - 1].row), 1, sums.row(stack_[k].row));
}

void TreeSum::operator()(Peers& peers, std::span<const Index> cuts, View total, FunctionRef<Index, View> add) {
  // Up to this many numbers, every rank gathers all partial sums. Beyond it each rank adds up one slice, so that none
  // receives much more than the size of the total.
  constexpr Index most_for_all = 16384;
  const Index length = total.rows() * total.cols();
  const Index own_blocks = cuts[peers.rank() + 1] - cuts[peers.rank()];
  own_.resize(2 * static_cast<Index>(std::bit_width(static_cast<std::size_t>(own_blocks))), length);
  stack_.clear();
  for (Index block = cuts[peers.rank()]; block < cuts[peers.rank() + 1]; ++block) {
    const Span part = own_.row(std::ssize(stack_));
    std::ranges::fill(part, 0.0);
    add(block, {part.data(), total.rows(), total.cols(), total.cols()});
    push(stack_, {{block, 1}, std::ssize(stack_)}, own_);
  }
  const ConstView own = own_.view().band(0, std::ssize(stack_));

  nodes_.clear();
  counts_.assign(peers.size(), 0);
  for (int rank = 0; rank < peers.size(); ++rank) {
    for (Index first = cuts[rank]; first < cuts[rank + 1]; first = nodes_.back().blocks.end(), ++counts_[rank]) {
      const auto fitting = static_cast<Index>(std::bit_floor(static_cast<std::size_t>(cuts[rank + 1] - first)));
      nodes_.push_back({{first, first == 0 ? fitting : std::min(fitting, first & -first)}});
    }
  }
  if (peers.size() == 1 || std::ssize(nodes_) * length <= most_for_all) {
    all_.resize(std::ssize(nodes_), length);
    peers.gather(true, [&](Packet& packet) { packet.write_block(own); }).block(all_);
    fold(all_);
    copy(total, {all_.row(0).data(), total.rows(), total.cols(), total.cols()});
    return;
  }
  all_.resize(std::ssize(nodes_), Range{0, length}.part(peers.rank(), peers.size()).count);
  for (Index rank = 0, row = 0; rank < peers.size(); row += counts_[rank++]) {
    const Range slice = Range{0, length}.part(rank, peers.size());
    peers.send(static_cast<int>(rank), own.columns(slice.first, slice.count));
    peers.receive(static_cast<int>(rank), all_.view().band(row, counts_[rank]));
  }
  peers.exchange();
  fold(all_);
  peers.gather(true, [&](Packet& packet) { packet.write_block(all_.view().band(0, 1)); }).block(total);
}

}  // namespace sutgsf
