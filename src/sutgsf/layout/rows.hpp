#pragma once

#include "sutgsf/layout/blocks.hpp"
#include "sutgsf/layout/tree_sum.hpp"
#include "sutgsf/math/component.hpp"
#include "sutgsf/math/distribution.hpp"

namespace sutgsf {

/// The rows of the state that this rank holds: all of them, or a band of blocks. Every operation that involves more
/// than one row goes through this class, and is then collective among the peers.
class Rows {
 public:
  /// Holds all rows, as one block in the states' own order.
  explicit Rows(Index states = 0) : Rows(std::make_shared<Blocks>(std::vector<Index>{0, states}), {0, 1}, nullptr) {}
  /// `cuts` has each peer's first block, and then the number of blocks. The peers must outlive this object. `states`
  /// has the state in each of this rank's rows. It is omitted if, on all peers, each state's place is its own index.
  Rows(std::shared_ptr<const Blocks> blocks, std::vector<Index> cuts, Peers* peers,
       std::optional<std::vector<Index>> states = {});

  /// Whether the banded layout is in use. That can be so on one rank too, since it rounds differently from the unbanded
  /// one.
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
  /// Returns a block's rows, counted from this rank's first row.
  Range rows_of(Index block) const;
  Index state_of(Index row) const { return in_order_ ? places_.first + row : states_[row]; }
  /// Returns a state's row on this rank, or -1 if another rank holds it.
  Index row_of(Index state) const;
  /// `values` has `per_state` numbers for each state of the whole. Returns those of this rank's rows. The result is
  /// empty if `values` is empty.
  Vector own_part(const Lazy<double>& values, Index per_state = 1) const;
  /// Returns this rank's states in ascending order, each with its row. The result must not outlive this object.
  Entries entries() const;

  /// Sums a matrix over the blocks of all peers. `add` gets one block's rows and a matrix of zeros, to which it adds
  /// that block's contribution.
  void sum(View total, FunctionRef<Range, View> add);
  /// Sums a vector over the blocks of all peers. `by_block` has one row of contributions for each of this rank's
  /// blocks.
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
  /// out = rows right. The rounding does not depend on how the rows are divided into bands.
  void multiply(View out, ConstView rows, ConstView right) const;

  /// Gathers all rows on the first peer, row-major and in the states' order. On the other peers `whole` becomes empty.
  void gather(ConstView own, Vector& whole);
  /// Gathers the rows of a range of states on the first peer, where `piece` must already have the right shape.
  void collect(Range states, ConstView own, View piece) { collect(states, own, piece, false); }
  /// Like `collect`, but column k is gathered on peer k.
  void collect_columns(Range states, ConstView own, View piece) { collect(states, own, piece, true); }
  /// Gathers the rows of these states on every peer or, unless `on_all`, on the first. All peers must pass the same
  /// states.
  void pick(std::span<const Index> states, ConstView own, Matrix& picked, bool on_all = true);

  /// These read or write values that are distributed by row. The values may be several layers, each with all of this
  /// rank's rows. A streaming packet holds them as a single rank would write them, and they pass through the first peer
  /// a piece at a time. For reading, every peer needs that stream.
  void transfer(Packet& packet, Vector& values);
  void transfer(Packet& packet, Matrix& values);
  void transfer(Packet& packet, Component& component);

 private:
  /// Returns the row of this rank's k-th lowest state.
  Index rising_row(Index k) const { return in_order_ ? k : by_state_[k]; }
  /// Returns how many of this rank's states have a lower index than `state`.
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
  /// The state in each row, and the rows sorted by state. Both are empty if the states are in their own order.
  std::vector<Index> states_, by_state_;
  Matrix leaving_, arriving_;
};

}  // namespace sutgsf
