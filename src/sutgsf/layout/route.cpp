#include "sutgsf/layout/route.hpp"

#include <numeric>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Route::Route(Rows& rows, std::span<const Index> states) : rows_(rows), count_(std::ssize(states)), order_(count_) {
  Peers& peers = rows.peers();
  std::vector<int> holders(count_);
  std::vector<Vector> requests(peers.size());
  for (Index k = 0; k < count_; ++k) {
    holders[k] = rows.holder_of(states[k]);
    requests[holders[k]].push_back(static_cast<double>(states[k]));
  }
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](Index k) { return holders[k]; });
  if (std::ranges::is_sorted(order_)) order_ = std::vector<Index>();
  const std::vector<Vector> asked = peers.deliver(requests);
  for (int peer = 0; peer < peers.size(); ++peer) {
    if (!requests[peer].empty())
      incoming_.push_back({peer, {incoming_.empty() ? 0 : incoming_.back().rows.end(), std::ssize(requests[peer])}});
    if (!asked[peer].empty()) outgoing_.push_back({peer, {std::ssize(asked_), std::ssize(asked[peer])}});
    for (const double state : asked[peer]) asked_.push_back(rows.row_of(static_cast<Index>(state)));
  }
}

void Route::fetch(ConstView band, Matrix& wanted) {
  Peers& peers = rows_.peers();
  parcels_.resize(std::ssize(asked_), band.cols());
  wanted.resize(count_, band.cols());
  for (Index k = 0; k < parcels_.rows(); ++k) copy_scaled(parcels_.row(k), 1, band.row(asked_[k]));
  for (const auto& [peer, part] : outgoing_) peers.send(peer, parcels_.view().band(part.first, part.count));
  arrived_.resize(std::ssize(order_), band.cols());
  const View arriving = order_.empty() ? wanted : arrived_;
  for (const auto& [peer, part] : incoming_) peers.receive(peer, arriving.band(part.first, part.count));
  peers.exchange();
  for (Index k = 0; k < arrived_.rows(); ++k) copy_scaled(wanted.row(order_[k]), 1, arrived_.row(k));
}

void Route::give_back(ConstView wanted, View band) {
  Peers& peers = rows_.peers();
  parcels_.resize(std::ssize(asked_), band.cols());
  for (Index k = 0; k < arrived_.rows(); ++k) copy_scaled(arrived_.row(k), 1, wanted.row(order_[k]));
  if (!order_.empty()) wanted = arrived_;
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
