#include "sutgsf/filter/bands/region.hpp"

#include "sutgsf/filter/local/buddy_check.hpp"
#include "sutgsf/filter/local/reach.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

Region::Region(const System& whole, const Settings& settings, Tiling::Tile tile)
    : settings_(settings), rows_(std::move(tile.rows)), domains_(std::move(tile.domains)) {
  system_.states = rows_.count();
  if (!settings.localization) return;
  const Space& space = whole.coordinates;
  system_.coordinates = {space.dimensions, rows_.own_part(space.states, space.dimensions), space.periods,
                         space.spherical, rows_.own_part(space.levels)};
}

Vector Region::positions() const { return embed_centres(space(), domains_, {0, domains_.size()}); }

void Region::add_positions_in_window(const Network& whole, Vector& embedded) const {
  for (const Index place : own_places(whole, rows_))
    embed(space(), position_in(whole.positions, space().dimensions, place).data(), embedded);
}

std::optional<std::vector<Index>> Region::better_cuts(const Network& part) {
  constexpr double worth_it = 0.93;
  if (!settings_.localization || rows_.peers().size() == 1) return std::nullopt;
  Vector work(rows_.own_blocks().count);
  Neighbourhoods(space(), settings_, domains_, part).estimate_work(rows_, work);
  Vector all(rows_.blocks().count());
  rows_.peers().gather(true, [&](Packet& packet) { packet.write_block(as_const_column(work)); }).block(as_column(all));
  std::vector<Index> cuts = cut_by_work(all, rows_.peers().size());
  if (most_work(all, cuts) > worth_it * most_work(all, rows_.cuts())) return std::nullopt;
  return cuts;
}

// Sums will do for plain Gaussian errors. Any others tie the observations to each other.
std::shared_ptr<Network> Region::for_global_analysis(const std::shared_ptr<const Network>& whole) const {
  const Distribution& errors = whole->errors;
  const bool everywhere =
      errors.correlated() || errors.independent || errors.has_exact_entry() || !whole->angles.empty();
  std::vector<Index> places = everywhere ? all_places(*whole) : own_places(*whole, rows_);
  // A band without any would not know a window for one.
  if (places.empty() && whole->size > 0) places.push_back(0);
  std::shared_ptr<Network> network = network_of(whole, std::move(places), rows_);
  network->part->everywhere = everywhere;
  return network;
}

std::shared_ptr<Network> Region::for_local_analysis(const std::shared_ptr<const Network>& whole) {
  std::vector<Index> places;
  if (rows_.peers().size() == 1) {
    places = all_places(*whole);
  } else {
    Vector embedded = positions();
    if (!whole->times.empty()) add_positions_in_window(*whole, embedded);
    Reach reach(space(), settings_, std::move(embedded));
    for (Index place = 0; place < whole->size; ++place) {
      if (place == 0 || own_block_of(*whole, place, rows_) >= 0 || reach.includes(*whole, place))
        places.push_back(place);
    }
    for (const Angle& angle : whole->angles) places.push_back(angle.index);  // they choose their turns together
    if (!std::ranges::is_sorted(places)) std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
  }
  const std::shared_ptr<Network> network = network_of(whole, std::move(places), rows_);
  return whole->errors.independent ? with_buddies(*network) : network;
}

/// Observations that are nearest to the same domain judge each other, so a band needs them all or none. A domain goes
/// by its first state.
std::shared_ptr<Network> Region::with_buddies(const Network& network) {
  const NetworkPart& part = *network.part;
  const std::vector<Weighted> nearest =
      nearest_domains({system_.coordinates, settings_, domains_, network}, network.size);
  Vector weights(part.whole->size, 0);
  for (Index j = 0; j < network.size; ++j) weights[part.places[j]] = nearest[j].weight;
  rows_.peers().largest(weights);
  Vector negated(part.whole->size, -infinity);
  for (Index j = 0; j < network.size; ++j) {
    if (nearest[j].index >= 0 && nearest[j].weight == weights[part.places[j]])
      negated[part.places[j]] = -static_cast<double>(rows_.state_of(domains_.start(nearest[j].index)));
  }
  rows_.peers().largest(negated);
  Vector met;
  for (const Index place : part.places) {
    if (negated[place] > -infinity) met.push_back(negated[place]);
  }
  std::ranges::sort(met);
  std::vector<Index> places;
  std::vector<Index> buddies;
  for (Index place = 0; place < part.whole->size; ++place) {
    if (!std::ranges::binary_search(part.places, place) && !std::ranges::binary_search(met, negated[place])) continue;
    places.push_back(place);
    buddies.push_back(negated[place] > -infinity ? static_cast<Index>(-negated[place]) : -1);
  }
  std::shared_ptr<Network> wider = network_of(part.whole, std::move(places), rows_);
  wider->part->buddies = std::move(buddies);
  return wider;
}

}  // namespace sutgsf
