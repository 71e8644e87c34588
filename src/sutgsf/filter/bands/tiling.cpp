#include "sutgsf/filter/bands/tiling.hpp"

#include <numeric>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/filter/local/centres.hpp"
#include "sutgsf/grid/geometry.hpp"

namespace sutgsf {
namespace {

/// A state's number below this limit still fits in a double together with its block's number.
constexpr Index state_limit = Index{1} << 36U;

/// An even share of the states in their own order, as one block on each rank.
Rows shares_of(Index states, Peers& peers) {
  std::vector<Index> starts(peers.size() + 1, states);
  for (int rank = 0; rank < peers.size(); ++rank) starts[rank] = Range{0, states}.part(rank, peers.size()).first;
  return {std::make_shared<Blocks>(std::move(starts)), Lazy<Index>::counting(peers.size() + 1).held(), &peers};
}

}  // namespace

// Without blocks of positions, a state's centre has its own position, and need not be looked for.
Tiling::Places::Places(const System& system, const Settings& chosen)
    : space(system.coordinates),
      settings(chosen),
      centres(chosen.local_block > 1 ? centres_of(space, chosen) : Lazy<Index>::counting(space.size())),
      bisection(space, centres) {}

Tiling::Tiling(const System& system, const Settings& settings, Peers& peers) {
  const Index placed = system.model.own_states;
  std::vector<Index> starts;
  if (!settings.localization) {
    // A cut at a bound may move all states of a dense case, so one rank must have them all.
    const Index count = settings.dense ? 1 : Blocks::count_for(placed, placed);
    for (Index block = 0; block < count; ++block) starts.push_back(Range{0, placed}.part(block, count).first);
    starts.push_back(system.states);
    blocks_ = std::make_shared<Blocks>(std::move(starts));
    return;
  }
  require(system.states < state_limit, "model", system.states, "fewer than 2^36 states for a local analysis");
  places_ = std::make_shared<Places>(system, settings);
  Rows shares = shares_of(placed, peers);
  Matrix sizes(1, places_->bisection.blocks());
  shares.sum(sizes, [&](Range rows, View part) {
    for (Index row = 0; row < rows.count; ++row) ++part(0, places_->bisection.block_of(shares.state_of(row)));
  });
  starts.push_back(0);
  for (const double size : sizes.row(0)) starts.push_back(starts.back() + static_cast<Index>(size));
  starts.back() = system.states;
  blocks_ = std::make_shared<Blocks>(std::move(starts), [places = places_, placed](Index state) {
    return state < placed ? places->bisection.block_of(state) : places->bisection.blocks() - 1;
  });
}

std::vector<Index> Tiling::receive_states(std::span<const Index> cuts, Peers& peers) const {
  std::vector<Vector> by_holder(peers.size());
  const Range share = Range{0, places_->centres.size()}.part(peers.rank(), peers.size());
  for (Index state = share.first; state < share.end(); ++state) {
    const Index block = blocks_->block_of(state);
    by_holder[std::ranges::upper_bound(cuts, block) - cuts.begin() - 1].push_back(
        static_cast<double>(block * state_limit + state));
  }
  std::vector<Index> codes;
  for (const Vector& sent : peers.deliver(by_holder)) codes.insert(codes.end(), sent.begin(), sent.end());
  if (!std::ranges::is_sorted(codes)) std::ranges::sort(codes);
  return codes;
}

Domains Tiling::domains_among(std::span<const Index> codes) const {
  const Lazy<Index> states(std::ssize(codes), [&](Index k) { return codes[k] % state_limit; });
  const Space& whole = places_->space;
  const Space own{whole.dimensions, at_sites(whole.states, whole.dimensions, states), whole.periods, whole.spherical,
                  at_sites(whole.levels, 1, states)};
  if (places_->settings.vertical_localization) own.levels.held();
  if (places_->settings.local_block == 1) return {own, places_->settings};
  std::vector<Index> centres(codes.size());
  for (Index k = 0; k < states.size(); ++k)
    centres[k] = std::ranges::lower_bound(codes, codes[k] - states[k] + places_->centres[states[k]]) - codes.begin();
  return {own, places_->settings, centres};
}

Tiling::Tile Tiling::cut(std::vector<Index> cuts, Peers& peers) const {
  if (!places_) return {{blocks_, std::move(cuts), &peers}};
  const std::vector<Index> codes = receive_states(cuts, peers);
  const Domains found = domains_among(codes);
  const std::span<const Index> order = found.states({0, found.size()});
  std::vector<Index> states(order.size());
  std::vector<Index> rows(order.size());
  for (Index row = 0; row < std::ssize(order); ++row) {
    states[row] = codes[order[row]] % state_limit;
    rows[order[row]] = row;
  }
  std::vector<Index> starts(found.size() + 1, std::ssize(order));
  std::vector<Index> centres(found.size());
  for (Index d = 0; d < found.size(); ++d)
    std::tie(starts[d], centres[d]) = std::pair(found.start(d), rows[found.centre(d)]);
  Domains domains(std::move(starts), std::move(centres));

  const Range places = blocks_->places({cuts[peers.rank()], cuts[peers.rank() + 1] - cuts[peers.rank()]});
  domains.add_placeless(places.count - std::ssize(states));
  for (Index place = places.first + std::ssize(states); place < places.end(); ++place) states.push_back(place);
  const bool moved = peers.any(!states.empty() && (!std::ranges::is_sorted(states) || states.front() != places.first ||
                                                   states.back() != places.end() - 1));
  return {{blocks_, std::move(cuts), &peers, moved ? std::optional(std::move(states)) : std::nullopt},
          std::move(domains)};
}

}  // namespace sutgsf
