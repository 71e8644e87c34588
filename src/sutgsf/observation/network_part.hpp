#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/observation/observation_set.hpp"

// Between a whole network and the parts that the bands have of it.
namespace sutgsf {

/// The values at these places, with `per_place` numbers for each. It is empty where `values` is.
Vector at_places(const auto& values, std::span<const Index> places, Index per_place = 1) {
  Vector picked;
  if (values.empty()) return picked;
  picked.reserve(places.size() * per_place);
  for (const Index place : places) {
    for (Index d = 0; d < per_place; ++d) picked.push_back(values[place * per_place + d]);
  }
  return picked;
}

/// Which of the band's own blocks counts an observation, or -1.
int own_block_of(const Network& whole, Index place, const Rows& rows);
/// The places of the observations that the band counts, block by block.
std::vector<Index> own_places(const Network& whole, const Rows& rows);
std::vector<Index> all_places(const Network& whole);

/// The network of these places, as yet without an operator. Correlated errors need them all, in their order.
std::shared_ptr<Network> network_of(std::shared_ptr<const Network> whole, std::vector<Index> places, const Rows& rows);

/// Collective. Gives `own` the values of its network, which is null on a peer that has no band. Unless the whole set
/// has a `scatter` function, each peer's whole set must have those values already.
void scatter_values(Peers& peers, const ObservationSet& whole, ObservationSet& own);

/// Picks the values at these places from a row of that length, which `fill` gives in pieces. An empty row gives no
/// values.
void pick_from_pieces(Index length, FunctionRef<Range, Span> fill, std::span<const Index> places, Vector& own);
/// Collective. The same for the first peer's row.
void deal_row(Peers& peers, ConstSpan row, std::span<const Index> places, Vector& own);

/// Collective. The leader reads a row as ObservationSet::read_row does, and `scatter_values` will bring each band its
/// part. The values must live until then.
void scatter_row(Peers& peers, ObservationSet& row, double time, ConstSpan values, ConstSpan error_scales, bool lists);

/// Collective. The first peer gets its list's values of a state that lies in bands. The others' lists do not count.
Vector apply_in_bands(const SparseOperator& list, Rows& rows, ConstSpan own);

/// Writes the values that this band counts, from one for each of its network's observations, or with `present` one for
/// each of those.
void write_counted(Packet& packet, const Network& network, ConstSpan values,
                   const std::vector<Index>* present = nullptr);
/// Reads them into one value for each place of the whole network, or for each that is `present`.
void read_counted(Packet& packet, Span values, const std::vector<Index>* present = nullptr);

}  // namespace sutgsf
