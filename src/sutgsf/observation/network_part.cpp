#include "sutgsf/observation/network_part.hpp"

#include <numeric>

#include "sutgsf/grid/stencil.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/band_operators.hpp"

namespace sutgsf {
namespace {

Vector at_places(ConstSpan values, std::span<const Index> places, Index per_place = 1) {
  Vector picked;
  if (values.empty()) return picked;
  picked.reserve(places.size() * per_place);
  for (const Index place : places)
    std::ranges::copy(values.subspan(place * per_place, per_place), std::back_inserter(picked));
  return picked;
}

/// The first peer's values at each peer's places. They come in pieces, so that no other holds a whole row.
void deal_row(Peers& peers, ConstSpan row, Index length, std::span<const Index> places, Span own) {
  constexpr Index piece_length = 65536;
  const bool rising = std::ranges::is_sorted(places);
  Vector values;
  for (Range piece{0, 0}; piece.end() < length;) {
    piece = Range{piece.end(), piece_length}.within({0, length});
    values.resize(piece.count);
    if (peers.leads()) std::copy_n(row.begin() + piece.first, piece.count, values.begin());
    peers.broadcast({reinterpret_cast<char*>(values.data()), values.size() * sizeof(double)});
    for (Index j = rising ? std::ranges::lower_bound(places, piece.first) - places.begin() : 0;
         j < std::ssize(places) && !(rising && places[j] >= piece.end()); ++j) {
      if (piece.contains(places[j])) own[j] = values[places[j] - piece.first];
    }
  }
}

}  // namespace

int own_block_of(const Network& whole, Index place, const Rows& rows) {
  const Blocks& blocks = rows.blocks();
  const Index state = main_state(whole, place);
  if (state >= 0 && rows.row_of(state) < 0) return -1;
  const Index block = state >= 0 ? blocks.block_at(blocks.place_of(state)) : place * blocks.count() / whole.size;
  return rows.own_blocks().contains(block) ? static_cast<int>(block - rows.own_blocks().first) : -1;
}

std::vector<Index> own_places(const Network& whole, const Rows& rows) {
  std::vector<std::pair<int, Index>> own;
  for (Index place = 0; place < whole.size; ++place) {
    if (const int block = own_block_of(whole, place, rows); block >= 0) own.emplace_back(block, place);
  }
  std::ranges::sort(own);
  std::vector<Index> places(own.size());
  std::ranges::transform(own, places.begin(), &std::pair<int, Index>::second);
  return places;
}

std::vector<Index> all_places(const Network& whole) {
  std::vector<Index> places(whole.size);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

std::shared_ptr<Network> network_of(std::shared_ptr<const Network> whole, std::vector<Index> places, const Rows& rows) {
  const auto network = std::make_shared<Network>();
  network->size = std::ssize(places);
  network->errors.independent = whole->errors.independent;
  network->errors.tails = whole->errors.tails;
  for (const Distribution::Term& term : whole->errors.terms)
    network->errors.terms.push_back(
        {{term.weight, at_places(term.mean, places), term.root}, at_places(term.variance, places)});
  network->positions =
      at_places(whole->positions, places, std::ssize(whole->positions) / std::max<Index>(whole->size, 1));
  network->levels = at_places(whole->levels, places);
  network->half_widths = at_places(whole->half_widths, places);
  network->times = at_places(whole->times, places);
  Vector periods(whole->angles.empty() ? 0 : whole->size);
  for (const Angle& angle : whole->angles) periods[angle.index] = angle.period;
  std::vector<int> blocks(places.size());
  for (Index j = 0; j < network->size; ++j) {
    blocks[j] = own_block_of(*whole, places[j], rows);
    if (!periods.empty() && periods[places[j]] > 0) network->angles.push_back({j, periods[places[j]]});
  }
  places.shrink_to_fit();
  network->part = std::make_unique<NetworkPart>(NetworkPart{std::move(whole), std::move(places), std::move(blocks)});
  return network;
}

void deal_values(Peers& peers, const ObservationSet& whole, ObservationSet& own) {
  const Index all = whole.all();
  const bool scaled = all > 0 && (whole.undealt ? peers.any(peers.leads() && !whole.undealt->error_scales.empty())
                                                : !whole.error_scales.empty());
  const std::span<const Index> places = own.network ? own.network->part->places : std::span<const Index>();
  own.time = whole.time;
  own.values.assign(all > 0 ? places.size() : 0, not_a_number);
  own.error_scales.resize(scaled ? places.size() : 0);
  if (whole.undealt && all > 0) {
    deal_row(peers, whole.undealt->values, whole.network->size, places, own.values);
    if (scaled) deal_row(peers, whole.undealt->error_scales, whole.network->size, places, own.error_scales);
  }
  for (Index j = 0; !whole.undealt && j < own.size(); ++j) {
    const Index k =
        whole.complete() ? places[j] : std::ranges::lower_bound(whole.present, places[j]) - whole.present.begin();
    if (k == whole.size() || whole.present[k] != places[j]) continue;
    own.values[j] = whole.values[k];
    if (scaled) own.error_scales[j] = whole.error_scales[k];
  }
  own.present.clear();
  own.present.reserve(own.values.size());
  for (Index j = 0; j < own.size(); ++j) {
    if (std::isnan(own.values[j])) continue;
    own.values[own.present.size()] = own.values[j];
    if (scaled) own.error_scales[own.present.size()] = own.error_scales[j];
    own.present.push_back(j);
  }
  own.values.resize(own.present.size());
  own.error_scales.resize(scaled ? own.present.size() : 0);
  own.elsewhere = all - own.size();
}

void write_counted(Packet& packet, const Network& network, ConstSpan values, const std::vector<Index>* present) {
  Stencil counted;
  for (Index k = 0; k < std::ssize(values); ++k) {
    const Index j = present != nullptr ? (*present)[k] : k;
    if (network.block_of(j) >= 0) counted.push_back({network.place_in_whole(j), values[k]});
  }
  packet(counted);
}

void read_counted(Packet& packet, Span values, const std::vector<Index>* present) {
  Stencil counted;
  packet(counted);
  for (const auto& [place, value] : counted)
    values[present != nullptr ? std::ranges::lower_bound(*present, place) - present->begin() : place] = value;
}

}  // namespace sutgsf
