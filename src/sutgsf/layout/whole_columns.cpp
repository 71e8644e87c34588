#include "sutgsf/layout/whole_columns.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

/// Calls visit(peer, columns, rows) for each peer, with the columns that it gets and the rows of `by_place` that it
/// holds.
void WholeColumns::each_message(ConstView band, View by_place, const auto& visit) const {
  for (int peer = 0; peer < rows_.peers().size(); ++peer) {
    const Range places = rows_.places_on(peer).within({0, states_});
    visit(peer, columns_on(peer, band.cols()), places.count > 0 ? by_place.band(places.first, places.count) : View());
  }
}

void WholeColumns::learn_order() {
  if (rows_.in_order() || !order_.empty()) return;
  Packet& all = rows_.peers().gather(true, [&](Packet& packet) {
    for (Index row = 0; row < rows_.count(); ++row) {
      Index state = rows_.state_of(row);
      packet(state);
    }
  });
  order_.resize(rows_.all());
  for (Index& state : order_) all(state);
}

View WholeColumns::from_bands(ConstView band) {
  Peers& peers = rows_.peers();
  learn_order();
  whole_.resize(states_, columns_on(peers.rank(), band.cols()).count);
  if (stages()) by_place_.resize(states_, whole_.cols());
  if (peers.size() > 1) {
    each_message(band, stages() ? by_place_ : whole_, [&](int peer, Range columns, View theirs) {
      peers.send(peer, band.columns(columns.first, columns.count));
      peers.receive(peer, theirs);
    });
    peers.exchange();
    if (!stages()) return whole_;
    band = by_place_;
  }
  for (Index place = 0; place < states_; ++place)
    copy_scaled(whole_.row(order_.empty() ? place : order_[place]), 1, band.row(place));
  return whole_;
}

void WholeColumns::to_bands(View band) {
  Peers& peers = rows_.peers();
  const View by_place = peers.size() > 1 ? by_place_.view() : band;
  for (Index place = 0; (stages() || peers.size() == 1) && place < states_; ++place)
    copy_scaled(by_place.row(place), 1, whole_.row(order_.empty() ? place : order_[place]));
  if (peers.size() == 1) return;
  each_message(band, stages() ? by_place_ : whole_, [&](int peer, Range columns, View theirs) {
    peers.send(peer, theirs);
    peers.receive(peer, band.columns(columns.first, columns.count));
  });
  peers.exchange();
}

}  // namespace sutgsf
