#include "sutgsf/observation/network_part.hpp"

#include <numeric>

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/grid/stencil.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/band_operators.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {
namespace {

void pick_values(const ObservationSet& whole, std::span<const Index> places, ObservationSet& own) {
  own.values.assign(places.size(), not_a_number);
  own.error_scales.resize(whole.error_scales.empty() ? 0 : places.size());
  for (Index j = 0; j < own.size(); ++j) {
    const Index k =
        whole.complete() ? places[j] : std::ranges::lower_bound(whole.present, places[j]) - whole.present.begin();
    if (k == whole.size() || whole.present[k] != places[j]) continue;
    own.values[j] = whole.values[k];
    if (!whole.error_scales.empty()) own.error_scales[j] = whole.error_scales[k];
  }
}

}  // namespace

void pick_from_pieces(Index length, FunctionRef<Range, Span> fill, std::span<const Index> places, Vector& own) {
  const bool rising = std::ranges::is_sorted(places);
  own.resize(length > 0 ? places.size() : 0);
  Vector values;
  const auto pick = [&](Range piece) {
    values.resize(piece.count);
    fill(piece, values);
    for (Index j = rising ? std::ranges::lower_bound(places, piece.first) - places.begin() : 0;
         j < std::ssize(places) && !(rising && places[j] >= piece.end()); ++j) {
      if (piece.contains(places[j])) own[j] = values[places[j] - piece.first];
    }
  };
  for_each_piece(length, pick, piece_length / 4);
}

void scatter_row(Peers& peers, ObservationSet& row, double time, ConstSpan values, ConstSpan error_scales, bool lists) {
  peers.agree([&] {
    if (peers.is_leader()) row.read_row(time, values, error_scales, lists);
  });
  Index all = row.all();
  peers.share(0, row.time, all);
  row.elsewhere = all - row.size();
  row.scatter = [values, error_scales](Peers& bands, std::span<const Index> places, Vector& own, Vector& own_scales) {
    deal_row(bands, values, places, own);
    deal_row(bands, error_scales, places, own_scales);
  };
}

void deal_row(Peers& peers, ConstSpan row, std::span<const Index> places, Vector& own) {
  const auto broadcast = [&](Range piece, Span values) {
    if (peers.is_leader()) std::copy_n(row.begin() + piece.first, piece.count, values.begin());
    peers.broadcast({reinterpret_cast<char*>(values.data()), values.size_bytes()});
  };
  const double length = peers.largest(peers.is_leader() ? static_cast<double>(row.size()) : 0);
  pick_from_pieces(static_cast<Index>(length), broadcast, places, own);
}

int own_block_of(const Network& whole, Index place, const Rows& rows) {
  const Blocks& blocks = rows.blocks();
  const Index state = main_state(whole, place);
  const Index row = state >= 0 ? rows.row_of(state) : 0;
  if (row < 0) return -1;
  const Index block = state >= 0 ? blocks.block_at(rows.places().first + row) : place * blocks.count() / whole.size;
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
  network->recur = whole->recur;
  network->errors.independent = whole->errors.independent;
  network->errors.tails = whole->errors.tails;
  for (const Distribution::Term& term : whole->errors.terms)
    network->errors.terms.push_back(
        {term.weight, at_places(term.mean, places), at_places(term.variance, places), term.root});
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

void scatter_values(Peers& peers, const ObservationSet& whole, ObservationSet& own) {
  const Index all = whole.all();
  const std::span<const Index> places = own.network ? own.network->part->places : std::span<const Index>();
  own.time = whole.time;
  own.values.clear();
  own.error_scales.clear();
  if (all > 0 && !whole.scatter) pick_values(whole, places, own);
  if (all > 0 && whole.scatter) {
    std::vector<Index> listed(whole.network->excerpt.places.empty() ? 0 : places.size());
    for (Index j = 0; j < std::ssize(listed); ++j) listed[j] = own.network->place_in_whole(j);
    whole.scatter(peers, listed.empty() ? places : listed, own.values, own.error_scales);
  }
  const bool scaled = !own.error_scales.empty();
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

Vector apply_in_bands(const SparseOperator& list, Rows& rows, ConstSpan own) {
  Peers& peers = rows.peers();
  Index size = list.size();
  peers.share(0, size);
  Vector values(peers.is_leader() ? size : 0);
  std::vector<Index> states;
  Matrix picked;
  const auto apply = [&](Range piece) {
    states.clear();
    for (Index j = piece.first; peers.is_leader() && j < piece.end(); ++j)
      std::ranges::transform(list.stencil(j), std::back_inserter(states), &Weighted::index);
    peers.share(0, states);
    rows.pick(states, as_const_column(own), picked, false);
    for (Index j = piece.first, k = 0; peers.is_leader() && j < piece.end(); ++j) {
      for (const Weighted& part : list.stencil(j)) values[j] += part.weight * picked(k++, 0);
    }
  };
  for_each_piece(size, apply, piece_length / 16);
  return values;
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
