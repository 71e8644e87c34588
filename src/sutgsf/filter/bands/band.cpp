#include "sutgsf/filter/bands/band.hpp"

#include "sutgsf/filter/bands/reach.hpp"
#include "sutgsf/filter/local/buddy_check.hpp"
#include "sutgsf/model/band_model.hpp"
#include "sutgsf/observation/band_operators.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

Band::Band(const Context& whole, Tiling::Tile tile)
    : rows_(std::move(tile.rows)),
      domains_(std::move(tile.domains)),
      context_(whole.in_band(system_, rows_, &domains_)) {
  system_.states = rows_.count();
  system_.model = model_of_band(whole.system.model, rows_);
  if (whole.system.model.dynamics)
    system_.model.dynamics = make_band_dynamics(whole.system.model, rows_, whole.scratch);
  if (!whole.settings.localization) return;
  const Space& space = whole.system.coordinates;
  system_.coordinates = {space.dimensions, rows_.own_part(space.states, space.dimensions), space.periods,
                         space.spherical, rows_.own_part(space.levels)};
}

const std::shared_ptr<const Network>& Band::prepare(const std::shared_ptr<const Network>& whole) {
  std::shared_ptr<const Network>& part = whole == context_.whole.network ? own_network_ : last_network_;
  if (!part || part->part->whole != whole) {
    const std::shared_ptr<Network> made = part_of(whole);
    set_band_operator(*made, context_.whole.model, rows_, context_.scratch);
    part = made;
  }
  return part;
}

std::optional<std::vector<Index>> Band::better_cuts(const std::shared_ptr<const Network>& whole) {
  constexpr double worth_it = 0.93;
  if (!context_.settings.localization || rows_.peers().size() == 1) return std::nullopt;
  Vector work(rows_.own_blocks().count);
  Neighbourhoods(system_.coordinates, context_.settings, domains_, *part_of(whole)).estimate_work(rows_, work);
  Vector all(rows_.blocks().count());
  rows_.peers().gather(true, [&](Packet& packet) { packet.write_block(as_const_column(work)); }).block(as_column(all));
  std::vector<Index> cuts = cut_by_work(all, rows_.peers().size());
  if (most_work(all, cuts) > worth_it * most_work(all, rows_.cuts())) return std::nullopt;
  return cuts;
}

/// The network of the observations that this band needs, as yet without an operator.
std::shared_ptr<Network> Band::part_of(const std::shared_ptr<const Network>& whole) {
  const Distribution& errors = whole->errors;
  if (!context_.settings.localization) {
    // The bands can add up their own observations where the errors are plain Gaussians. Any other errors tie the
    // observations to each other, and every band then needs them all.
    const bool everywhere =
        errors.correlated() || errors.independent || errors.has_exact_entry() || !whole->angles.empty();
    std::vector<Index> places = everywhere ? all_places(*whole) : own_places(*whole, rows_);
    if (places.empty() && whole->size > 0) places.push_back(0);  // for the reason that Reach::is_needed gives
    std::shared_ptr<Network> network = network_of(whole, std::move(places), rows_);
    network->part->everywhere = everywhere;
    return network;
  }
  Reach reach(context_);
  std::vector<Index> places;
  for (Index place = 0; place < whole->size; ++place) {
    if (reach.is_needed(*whole, place, place == 0)) places.push_back(place);
  }
  for (const Angle& angle : whole->angles) places.push_back(angle.index);  // they choose their turns together
  if (!std::ranges::is_sorted(places)) std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  const std::shared_ptr<Network> network = network_of(whole, std::move(places), rows_);
  return errors.independent ? with_buddies(*network) : network;
}

/// Observations that are nearest to the same domain judge each other, so a band needs them all or none. A domain is
/// known by its first state, and where several are equally near, the lowest of those counts.
std::shared_ptr<Network> Band::with_buddies(const Network& network) {
  const NetworkPart& part = *network.part;
  const std::vector<Weighted> nearest =
      nearest_domains({system_.coordinates, context_.settings, domains_, network}, network.size);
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
