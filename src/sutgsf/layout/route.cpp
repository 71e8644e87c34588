#include "sutgsf/layout/route.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Route::Route(Rows& rows, std::span<const Index> places) : rows_(rows), count_(std::ssize(places)) {
  Peers& peers = rows.peers();
  for (Index k = 0; k < count_; k = incoming_.back().rows.end()) {
    const int holder = rows.holder_of(places[k]);
    incoming_.push_back(
        {holder, {k, std::ranges::lower_bound(places, rows.places_on(holder).end()) - places.begin() - k}});
  }
  Packet& requests = peers.gather(true, [&](Packet& packet) { packet(incoming_); });
  std::vector<Stretch> theirs;
  Index total = 0;
  for (int peer = 0; peer < peers.size(); ++peer) {
    requests(theirs);
    const auto mine = std::ranges::find(theirs, peers.rank(), &Stretch::peer);
    if (mine == theirs.end()) continue;
    outgoing_.push_back({peer, {total, mine->rows.count}});
    total += mine->rows.count;
  }
  const Vector own(places.begin(), places.end());
  Vector asked(total);
  for (const auto& [peer, part] : incoming_) peers.send(peer, as_const_column(own).band(part.first, part.count));
  for (const auto& [peer, part] : outgoing_) peers.receive(peer, as_column(asked).band(part.first, part.count));
  peers.exchange();
  for (const double place : asked) asked_.push_back(static_cast<Index>(place) - rows.places().first);
}

void Route::fetch(ConstView band, Matrix& wanted) {
  Peers& peers = rows_.peers();
  parcels_.resize(std::ssize(asked_), band.cols());
  wanted.resize(count_, band.cols());
  for (Index k = 0; k < parcels_.rows(); ++k) copy_scaled(parcels_.row(k), 1, band.row(asked_[k]));
  for (const auto& [peer, part] : outgoing_) peers.send(peer, parcels_.view().band(part.first, part.count));
  for (const auto& [peer, part] : incoming_) peers.receive(peer, wanted.view().band(part.first, part.count));
  peers.exchange();
}

void Route::give_back(ConstView wanted, View band) {
  Peers& peers = rows_.peers();
  parcels_.resize(std::ssize(asked_), band.cols());
  for (const auto& [peer, part] : incoming_) peers.send(peer, wanted.band(part.first, part.count));
  for (const auto& [peer, part] : outgoing_) peers.receive(peer, parcels_.view().band(part.first, part.count));
  peers.exchange();
  for (Index k = 0; k < parcels_.rows(); ++k) copy_scaled(band.row(asked_[k]), 1, parcels_.row(k));
}

std::vector<int> Route::demand() const {
  std::vector<int> counts(rows_.count());
  for (const Index row : asked_) ++counts[row];
  return counts;
}

}  // namespace sutgsf
