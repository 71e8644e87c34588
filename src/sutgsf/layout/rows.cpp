#include "sutgsf/layout/rows.hpp"

#include <numeric>

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Rows::Rows(std::shared_ptr<const Blocks> blocks, std::vector<Index> cuts, Peers* peers,
           std::optional<std::vector<Index>> states)
    : blocks_(std::move(blocks)), cuts_(std::move(cuts)), peers_(peers), in_order_(!states) {
  const int rank = banded() ? peers->rank() : 0;
  own_blocks_ = {cuts_[rank], cuts_[rank + 1] - cuts_[rank]};
  places_ = blocks_->places(own_blocks_);
  if (!states) return;
  states_ = std::move(*states);
  by_state_.resize(states_.size());
  std::iota(by_state_.begin(), by_state_.end(), 0);
  std::ranges::sort(by_state_, {}, [&](Index row) { return states_[row]; });
}

int Rows::holder_of(Index state) const {
  const Index block = in_order_ ? blocks_->block_at(state) : blocks_->block_of(state);
  return static_cast<int>(std::ranges::upper_bound(cuts_, block) - cuts_.begin()) - 1;
}

Range Rows::rows_of(Index block) const {
  const Range places = blocks_->places({block, 1});
  return {places.first - places_.first, places.count};
}

Index Rows::count_below(Index state) const {
  if (in_order_) return std::clamp<Index>(state - places_.first, 0, count());
  return std::ranges::lower_bound(by_state_, state, {}, [&](Index row) { return states_[row]; }) - by_state_.begin();
}

Index Rows::row_of(Index state) const {
  const Index k = count_below(state);
  return k < count() && state_of(rising_row(k)) == state ? rising_row(k) : -1;
}

Vector Rows::own_part(const Lazy<double>& values, Index per_state) const {
  // Estimated parameters come last, and `values` may end before them.
  const Index held = count_below(values.size() / per_state);
  Vector own(held * per_state);
  for (Index k = 0; k < held; ++k) {
    const Index row = rising_row(k);
    for (Index d = 0; d < per_state; ++d) own[row * per_state + d] = values[state_of(row) * per_state + d];
  }
  return own;
}

Entries Rows::entries() const {
  return {all(), {count(), [this](Index k) { return state_of(rising_row(k)); }}, {count(), [this](Index k) {
                                                                                    return rising_row(k);
                                                                                  }}};
}

void Rows::sum(View total, FunctionRef<Range, View> add) {
  if (banded()) {
    tree_(*peers_, cuts_, total, [&](Index block, View part) { add(rows_of(block), part); });
  } else {
    fill(total, 0);
    add(places_, total);
  }
}

void Rows::sum(Span total, ConstView by_block) {
  Index row = 0;
  sum({total.data(), 1, std::ssize(total), std::ssize(total)},
      [&](Range /*rows*/, View part) { copy(part, by_block.band(row++, 1)); });
}

void Rows::multiply(View out, ConstView rows, ConstView right) const {
  banded() ? multiply_entrywise(out, rows, right) : sutgsf::multiply(out, rows, right);
}

void Rows::gather(ConstView own, Vector& whole) {
  const Index cols = own.cols();
  whole.resize(peers().is_leader() ? all() * cols : 0);
  const View rows(whole.data(), all(), cols, cols);
  banded() ? collect({0, all()}, own, rows) : copy(rows, own);
}

void Rows::collect(Range states, ConstView own, View piece, bool by_column) {
  const Index first = count_below(states.first);
  const Index count = count_below(states.end()) - first;
  const int receivers = by_column ? static_cast<int>(own.cols()) : 1;
  const bool receives = peers().rank() < receivers;
  std::vector<Index> sent;
  leaving_.resize(in_order_ ? 0 : count, own.cols());
  for (Index k = 0; k < leaving_.rows(); ++k) {
    copy_scaled(leaving_.row(k), 1, own.row(rising_row(first + k)));
    sent.push_back(state_of(rising_row(first + k)));
  }
  Packet* numbers = in_order_ ? nullptr : &peers().gather(by_column, [&](Packet& packet) { packet(sent); });
  const ConstView parcel = in_order_ ? own.band(first, count) : ConstView(leaving_);
  for (int peer = 0; peer < receivers; ++peer) peers().send(peer, by_column ? parcel.columns(peer, 1) : parcel);

  std::vector<Index> arrived;
  if (receives && !in_order_) arriving_.resize(states.count, piece.cols());
  for (int peer = 0; receives && peer < peers().size(); ++peer) {
    if (numbers == nullptr) {
      const Range theirs = places_on(peer).within(states);
      if (theirs.count > 0) peers().receive(peer, piece.band(theirs.first - states.first, theirs.count));
      continue;
    }
    (*numbers)(sent);
    peers().receive(peer, arriving_.view().band(std::ssize(arrived), std::ssize(sent)));
    arrived.insert(arrived.end(), sent.begin(), sent.end());
  }
  peers().exchange();
  for (Index k = 0; k < std::ssize(arrived); ++k)
    copy_scaled(piece.row(arrived[k] - states.first), 1, arriving_.row(k));
}

void Rows::pick(std::span<const Index> states, ConstView own, Matrix& picked, bool on_all) {
  Packet& packet = peers().gather(on_all, [&](Packet& mine) {
    for (Index k = 0; k < std::ssize(states); ++k) {
      const Index row = row_of(states[k]);
      if (row < 0) continue;
      mine(k);
      mine.write_block(own.band(row, 1));
    }
  });
  if (!on_all && !peers().is_leader()) return;
  picked.resize(std::ssize(states), own.cols());
  for (Index left = picked.rows(), k = 0; left > 0; --left) {
    packet(k);
    packet.block(picked.view().band(k, 1));
  }
}

Index Rows::layers_of(Index rows) {
  return static_cast<Index>(largest(static_cast<double>(count() > 0 ? rows / count() : 0)));
}

void Rows::stream(Packet& packet, View own, Index layers) {
  constexpr Index numbers_in_a_piece = 65536;
  const Index step = std::max<Index>(numbers_in_a_piece / std::max<Index>(own.cols(), 4), 1);
  Vector numbers;
  for (Index layer = 0; layer < layers; ++layer) {
    const View rows = own.band(layer * count(), count());
    const auto pass = [&](Range states) {
      numbers.resize(states.count * own.cols());
      const View piece(numbers.data(), states.count, own.cols(), own.cols());
      if (!packet.reading()) collect(states, rows, piece);
      packet.block(piece);
      for (Index k = count_below(states.first), end = count_below(states.end()); packet.reading() && k < end; ++k)
        copy_scaled(rows.row(rising_row(k)), 1, piece.row(state_of(rising_row(k)) - states.first));
    };
    for_each_piece(all(), pass, step);
  }
}

void Rows::transfer(Packet& packet, Vector& values) {
  if (!banded() || !packet.streams()) {
    packet(values);
    return;
  }
  Index rows = layers_of(std::ssize(values)) * all();
  packet(rows);
  values.resize(rows / all() * count());
  stream(packet, as_column(values), rows / all());
}

void Rows::transfer(Packet& packet, Matrix& values) {
  if (!banded() || !packet.streams()) {
    packet(values);
    return;
  }
  Index rows = layers_of(values.rows()) * all();
  Index cols = values.cols();
  packet(rows, cols);
  values.resize(rows / all() * count(), cols);
  stream(packet, values, rows / all());
}

void Rows::transfer(Packet& packet, Component& component) {
  packet(component.weight);
  transfer(packet, component.mean);
  transfer(packet, component.root);
}

}  // namespace sutgsf
