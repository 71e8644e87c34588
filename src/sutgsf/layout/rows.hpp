#pragma once

#include "sutgsf/layout/blocks.hpp"
#include "sutgsf/layout/tree_sum.hpp"
#include "sutgsf/math/component.hpp"
#include "sutgsf/math/distribution.hpp"

namespace sutgsf {

/// Which of the state's rows are here: all of them, or a band of blocks. Whatever is no matter of one row alone goes
/// through this class, and is then collective among the peers.
class Rows {
 public:
  /// All, as one block in their own order.
  explicit Rows(Index states = 0) : Rows(std::make_shared<Blocks>(std::vector<Index>{0, states}), {0, 1}, nullptr) {}
  /// `cuts` has each peer's first block, and then the end. The peers must outlive it. `states` has the one in each own
  /// row, unless on all peers that is its place.
  Rows(std::shared_ptr<const Blocks> blocks, std::vector<Index> cuts, Peers* peers,
       std::optional<std::vector<Index>> states = {});

  /// It may be so on one rank too, since bands differ from the whole in rounding.
  bool banded() const { return peers_ != nullptr; }
  Peers& peers() { return banded() ? *peers_ : alone_; }
  const Blocks& blocks() const { return *blocks_; }
  std::span<const Index> cuts() const { return cuts_; }

  bool in_order() const { return in_order_; }
  Index all() const { return blocks_->states(); }
  Index count() const { return places_.count; }
  Range own_blocks() const { return own_blocks_; }
  Range places() const { return places_; }
  Range places_on(int rank) const { return blocks_->places({cuts_[rank], cuts_[rank + 1] - cuts_[rank]}); }
  int holder_of(Index state) const;
  /// Among those that are here.
  Range rows_of(Index block) const;
  Index state_of(Index row) const { return in_order_ ? places_.first + row : states_[row]; }
  /// -1 for a state that is elsewhere.
  Index row_of(Index state) const;
  /// Of values for all states. None give none.
  Vector own_part(const Lazy<double>& values, Index per_state = 1) const;
  /// The own states, with their rows. It must not outlive the rows.
  Entries entries() const;

  /// `add` adds the share of a block, whose rows it is given, to a matrix of zeros.
  void sum(View total, FunctionRef<Range, View> add);
  /// The same from one row for each own block.
  void sum(Span total, ConstView by_block);
  double sum(const auto& of_row) {
    double total = 0;
    sum(as_column({&total, 1}), [&](Range rows, View part) {
      for (Index i = rows.first; i < rows.end(); ++i) part(0, 0) += of_row(i);
    });
    return total;
  }
  bool any(bool value) { return peers().any(value); }
  double largest(double value) { return peers().largest(value); }
  /// out = rows right, with bits that do not depend on the band.
  void multiply(View out, ConstView rows, ConstView right) const;

  /// The first peer gets all rows, in the states' order and one after another. The others get none.
  void gather(ConstView own, Vector& whole);
  /// The same for a stretch of the states. `piece` must have its size on the first peer.
  void collect(Range states, ConstView own, View piece) { collect(states, own, piece, false); }
  /// The same, but peer k gets column k alone.
  void collect_columns(Range states, ConstView own, View piece) { collect(states, own, piece, true); }
  /// Every peer, or only the first, gets the rows of these states, which all must name alike.
  void pick(std::span<const Index> states, ConstView own, Matrix& picked, bool on_all = true);

  /// For `transfer`s of values by row, which may have the rows several times over. A packet that streams has them as
  /// one rank would, and they pass through the first peer a piece at a time. To read, every peer needs that stream.
  void transfer(Packet& packet, Vector& values);
  void transfer(Packet& packet, Matrix& values);
  void transfer(Packet& packet, Component& component);

 private:
  /// The row of the k-th lowest own state.
  Index rising_row(Index k) const { return in_order_ ? k : by_state_[k]; }
  /// How many own states are lower.
  Index count_below(Index state) const;
  void collect(Range states, ConstView own, View piece, bool by_column);
  Index layers_of(Index rows);
  void stream(Packet& packet, View own, Index layers);

  std::shared_ptr<const Blocks> blocks_;
  std::vector<Index> cuts_;
  Peers* peers_;
  Peers alone_;
  Range own_blocks_, places_;
  TreeSum tree_;
  bool in_order_;
  /// Both are empty where the states are in order. The second has the rows.
  std::vector<Index> states_, by_state_;
  Matrix leaving_, arriving_;
};

}  // namespace sutgsf
