#include "sutgsf/layout/rows.hpp"

#include <numeric>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Rows::Rows(std::shared_ptr<const Blocks> blocks, std::vector<Index> cuts, Peers* peers)
    : blocks_(std::move(blocks)), cuts_(std::move(cuts)), peers_(peers) {
  const int rank = banded() ? peers->rank() : 0;
  own_blocks_ = {cuts_[rank], cuts_[rank + 1] - cuts_[rank]};
  places_ = blocks_->places(own_blocks_);
  for (const Index cut : cuts_) starts_.push_back(blocks_->places({cut, 0}).first);
}

Range Rows::rows_of(Index block) const {
  const Range places = blocks_->places({block, 1});
  return {places.first - places_.first, places.count};
}

Index Rows::row_of(Index state) const {
  const Index place = blocks_->place_of(state);
  return places_.contains(place) ? place - places_.first : -1;
}

Vector Rows::own_part(ConstSpan values, Index per_state) const {
  const Index held = std::ssize(values) / per_state;  // estimated parameters come last, and may have none
  Vector own;
  own.reserve(values.empty() ? 0 : count() * per_state);
  for (Index row = 0; row < count() && state_of(row) < held; ++row)
    std::ranges::copy(values.subspan(state_of(row) * per_state, per_state), std::back_inserter(own));
  return own;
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
  Vector& arriving = blocks_->in_order() ? whole : by_place_;
  for (Vector* values : {&whole, &arriving}) values->resize(peers().leads() ? all() * cols : 0);
  if (!banded()) {
    copy({whole.data(), all(), cols, cols}, own);
    return;
  }
  peers_->send(0, own);
  for (int rank = 0; peers_->leads() && rank < peers_->size(); ++rank)
    peers_->receive(rank, {arriving.data() + places_on(rank).first * cols, places_on(rank).count, cols, cols});
  peers_->exchange();
  for (Index place = 0; peers_->leads() && !blocks_->in_order() && place < all(); ++place)
    std::copy_n(by_place_.data() + place * cols, cols, whole.data() + blocks_->state_at(place) * cols);
}

void Rows::scatter(ConstView whole, View own) {
  Matrix parcel;
  for (int rank = 0; rank < peers().size(); ++rank) {
    const Range theirs = places_on(rank);
    if (peers().leads()) {
      parcel.resize(rank > 0 ? theirs.count : 0, own.cols());
      const View rows = rank > 0 ? parcel.view() : own;
      for (Index k = 0; k < theirs.count; ++k)
        copy_scaled(rows.row(k), 1, whole.row(blocks_->state_at(theirs.first + k)));
    }
    if (rank == 0) continue;
    if (peers().leads()) peers().send(rank, parcel);
    if (peers().rank() == rank) peers().receive(0, own);
    peers().exchange();
  }
}

void Rows::pick(std::span<const Index> states, ConstView own, Matrix& picked, bool on_all) {
  const auto holder = [&](Index k) { return holder_of(blocks_->place_of(states[k])); };
  Packet& packet = peers().gather(on_all, [&](Packet& mine) {
    for (const Index state : states) {
      if (const Index row = row_of(state); row >= 0) mine.write_block(own.band(row, 1));
    }
  });
  if (!on_all && !peers().leads()) return;
  order_.resize(states.size());
  std::iota(order_.begin(), order_.end(), 0);
  if (!std::ranges::is_sorted(order_, {}, holder)) std::ranges::stable_sort(order_, {}, holder);
  picked.resize(std::ssize(states), own.cols());
  for (const Index k : order_) packet.block(picked.view().band(k, 1));
}

Index Rows::layers_of(Index rows) {
  return static_cast<Index>(largest(static_cast<double>(count() > 0 ? rows / count() : 0)));
}

void Rows::stream(Packet& packet, View own, Index layers) {
  constexpr Index numbers_in_a_piece = 65536;
  const Index step = std::max<Index>(numbers_in_a_piece / std::max<Index>(own.cols(), 4), 1);
  std::vector<Index> states;
  Matrix piece;
  for (Index layer = 0; layer < layers; ++layer) {
    const View rows = own.band(layer * count(), count());
    for (Index first = 0; first < all(); first += step) {
      states.resize(std::min(step, all() - first));
      std::iota(states.begin(), states.end(), first);
      if (!packet.reading()) {
        pick(states, rows, piece, false);
        packet.block(piece);
        continue;
      }
      piece.resize(1, std::ssize(states) * own.cols());  // without padding, so that it is read at once
      packet.block(piece);
      for (const Index state : states) {
        if (const Index row = row_of(state); row >= 0)
          copy_scaled(rows.row(row), 1, piece.row(0).subspan((state - first) * own.cols(), own.cols()));
      }
    }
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
