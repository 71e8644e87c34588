#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/observation/observation_set.hpp"

// Between a whole network and the parts that the bands have of it.
namespace sutgsf {

/// Which of the band's own blocks counts an observation, or -1.
int own_block_of(const Network& whole, Index place, const Rows& rows);
/// Those that it counts, block by block.
std::vector<Index> own_places(const Network& whole, const Rows& rows);
std::vector<Index> all_places(const Network& whole);

/// The network of these places, as yet without an operator. Correlated errors need them all, in their order.
std::shared_ptr<Network> network_of(std::shared_ptr<const Network> whole, std::vector<Index> places, const Rows& rows);

/// Collective. Each peer gets the values of its own network, which is set, or null on one that has no band. Unless the
/// whole set is `undealt`, all must have it.
void deal_values(Peers& peers, const ObservationSet& whole, ObservationSet& own);

/// Writes the values that this band counts, from one for each of its network's observations, or with `present` one for
/// each of those.
void write_counted(Packet& packet, const Network& network, ConstSpan values,
                   const std::vector<Index>* present = nullptr);
/// Reads them into one value for each place of the whole network, or for each that is `present`.
void read_counted(Packet& packet, Span values, const std::vector<Index>* present = nullptr);

}  // namespace sutgsf
