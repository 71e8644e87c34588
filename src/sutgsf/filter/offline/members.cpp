#include "sutgsf/filter/offline/members.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Members::Members(Index count, Index states, const Coordinates& coordinates, const Options& options, Team& team)
    : count_(count),
      team_(team),
      domains_(options.localization ? Domains(coordinates, options) : Domains(states, 256)),
      blocks_(std::min<Index>(domains_.size(), 256)),
      values_(count, own_states()) {}

Range Members::domains_of(Range blocks) const {
  const Index first = domains_.size() * blocks.first / blocks_;
  return {first, domains_.size() * blocks.end() / blocks_ - first};
}

Range Members::places_of(Range domains) const {
  return {domains_.start(domains.first) - domains_.start(domains_of(own_blocks()).first),
          std::ssize(domains_.states(domains))};
}

void Members::set(Index member, ConstSpan state) {
  std::ranges::transform(domains_.states(domains_of(own_blocks())), values_.row(member).begin(),
                         [&](Index i) { return state[i]; });
}

void Members::get_rows(Range places, Matrix& rows) const {
  rows.resize(places.count, count_);
  transpose(rows, values_.columns(places.first, places.count));
}

void Members::set_rows(Index first_place, ConstView rows) {
  transpose(values_.columns(first_place, rows.rows()), rows);
}

void Members::collect(ConstSpan own, int receiver, Vector& state) const {
  Vector part;
  team_.collect(
      receiver, [&](Packet& packet) { packet.write_block(as_const_column(own)); },
      [&](Packet& packet, int sender) {
        const std::span<const Index> states = domains_.states(domains_of(blocks_of(sender)));
        part.resize(states.size());
        packet.block(as_column(part));
        state.resize(domains_.start(domains_.size()));
        for (std::size_t k = 0; k < part.size(); ++k) state[states[k]] = part[k];
      });
}

Vector Members::sum(ConstView by_block) const {
  Vector total(by_block.cols());
  Vector row(by_block.cols());
  team_.collect(
      0, [&](Packet& packet) { packet.write_block(by_block); },
      [&](Packet& packet, int sender) {
        for (Index block = 0; block < blocks_of(sender).count; ++block) {
          packet.block(as_column(row));
          add_scaled(total, 1, row);
        }
      });
  team_.from_leader([] {}, total);
  return total;
}

}  // namespace sutgsf
