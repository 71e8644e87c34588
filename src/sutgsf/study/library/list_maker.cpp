#include "sutgsf/study/library/list_maker.hpp"

#include <numeric>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

void validate(const Observation& one, double from, double to, const Space& space) {
  if (!std::isnan(one.value)) {
    require(true, "value", one.value, "");
    require(one.std >= 1e-150 && one.std <= 1e150, "std", one.std, "above 0");
  }
  if (one.time)
    require(*one.time >= from && *one.time <= to, "time", *one.time, fmt::format("from {} to {}", from, to));
  for (const auto& [key, limit] : {std::pair("half_width", one.half_width), {"reject", one.reject}}) {
    if (limit) require(*limit > 0, key, *limit, "above 0");
  }
  for (const double part : one.position) require(true, "position", part, "");
  if (one.position.empty() && !one.weights.empty()) return;
  if (space.states.empty())
    throw KeyError("position", "needs model.coordinates, or Problem::coordinates; without them, give weights alone");
  require(std::ssize(one.position) == space.dimensions, "position", one.position.size(),
          fmt::format("{} numbers", space.dimensions));
  if (space.spherical)
    require(std::abs(one.position[0]) <= 90, "position", one.position[0], "a latitude, from -90 to 90");
}

ObservationList::Entry entry_of(const Observation& one, double time, Index state, const Space& space) {
  ObservationList::Entry entry{.time = one.time.value_or(time),
                               .value = one.value,
                               .variance = square(one.std),
                               .level = one.level.value_or(not_a_number),
                               .half_width = one.half_width.value_or(0),
                               .reject = one.reject.value_or(0)};
  std::ranges::copy(one.position, entry.position.begin());
  if (!one.position.empty() || state >= space.size()) return entry;
  entry.position = space.position(state);
  if (!one.level && !space.levels.empty()) entry.level = space.levels[state];
  return entry;
}

}  // namespace

Stencil ListMaker::stencil_of(const Observation& observation, const System& system) {
  Stencil stencil;
  for (const auto& [state, weight] : observation.weights) {
    require(state >= 0 && state < system.states, "weights", state, fmt::format("a state below {}", system.states));
    require(true, "weights", weight, "");
    stencil.push_back({state, weight});
  }
  if (!stencil.empty()) return stencil;
  if (!locator_) {
    system.validate_coordinates();
    locator_.emplace(system.coordinates);
  }
  if (locator_->needs_level() && !observation.level) throw KeyError("level", "is missing, and the states have levels");
  return (*locator_)(observation.position.data(), observation.level.value_or(0));
}

ObservationList ListMaker::make(std::span<const Observation> observations, double from, double to, const System& system,
                                const Settings& settings, const Locate& locate) {
  given_ = std::ssize(observations);
  std::vector<Index> order(given_);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index j) { return std::fmin(observations[j].time.value_or(to), to); });
  places_.clear();
  ObservationList list;
  for (const Index j : order) {
    const Observation& one = observations[j];
    try {
      validate(one, from, to, system.coordinates);
      const Stencil stencil = locate && one.weights.empty() ? locate(j) : stencil_of(one, system);
      if (stencil.empty()) continue;
      if (settings.localization && one.position.empty() && heaviest(stencil) >= system.model.own_states)
        throw KeyError("position", "is missing, and a parameter has none");
      list.append(entry_of(one, to, heaviest(stencil), system.coordinates), stencil);
      places_.push_back(j);
    } catch (const InputError& error) {
      throw InputError(fmt::format("observation {} at time {}: {}", j + 1, to, error.what()));
    }
  }
  return list;
}

std::vector<ObservationResult> ListMaker::in_given_order(std::span<const ObservationResult> results) const {
  std::vector<ObservationResult> all(given_, {not_a_number, not_a_number, not_a_number, ObservationStatus::outside});
  for (std::size_t k = 0; k < places_.size(); ++k) all[places_[k]] = results[k];
  return all;
}

}  // namespace sutgsf
