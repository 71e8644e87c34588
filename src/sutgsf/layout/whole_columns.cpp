#include "sutgsf/layout/whole_columns.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

/// Visits each peer with its columns of the band, and its rows of the whole.
void WholeColumns::each_message(ConstView band, View by_place, const auto& visit) const {
  for (int peer = 0; peer < rows_.peers().size(); ++peer) {
    const Range places = rows_.places_on(peer).within({0, states_});
    visit(peer, columns_on(peer, band.cols()), places.count > 0 ? by_place.band(places.first, places.count) : View());
  }
}

void WholeColumns::make_room(Index columns) {
  whole_.resize(states_, columns_on(rows_.peers().rank(), columns).count);
  if (stages()) by_place_.resize(states_, whole_.cols());
}

View WholeColumns::from_bands(ConstView band) {
  Peers& peers = rows_.peers();
  make_room(band.cols());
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
    copy_scaled(whole_.row(rows_.blocks().state_at(place)), 1, band.row(place));
  return whole_;
}

void WholeColumns::to_bands(View band) {
  Peers& peers = rows_.peers();
  const View by_place = peers.size() > 1 ? by_place_.view() : band;
  for (Index place = 0; (stages() || peers.size() == 1) && place < states_; ++place)
    copy_scaled(by_place.row(place), 1, whole_.row(rows_.blocks().state_at(place)));
  if (peers.size() == 1) return;
  each_message(band, stages() ? by_place_ : whole_, [&](int peer, Range columns, View theirs) {
    peers.send(peer, theirs);
    peers.receive(peer, band.columns(columns.first, columns.count));
  });
  peers.exchange();
}

void WholeColumns::fill(View band, FunctionRef<Index, Span> write) {
  Peers& peers = rows_.peers();
  for (Index first = 0; first < band.cols(); first += peers.size()) {
    const Index count = std::min<Index>(peers.size(), band.cols() - first);
    make_room(count);
    peers.agree([&] {
      if (whole_.cols() > 0) write(first + columns_on(peers.rank(), count).first, Span(&whole_(0, 0), states_));
    });
    to_bands(band.columns(first, count));
  }
}

void WholeColumns::visit(ConstView band, FunctionRef<Index, Span> read) {
  Peers& peers = rows_.peers();
  for (Index first = 0; first < band.cols(); first += peers.size()) {
    const Index count = std::min<Index>(peers.size(), band.cols() - first);
    from_bands(band.columns(first, count));
    peers.agree([&] {
      if (whole_.cols() > 0) read(first + columns_on(peers.rank(), count).first, Span(&whole_(0, 0), states_));
    });
  }
}

}  // namespace sutgsf
