#include "sutgsf/filter/system.hpp"

#include "sutgsf/filter/key_error.hpp"

namespace sutgsf {

namespace {

bool has_exact_entry(const Distribution& noise) {
  return std::ranges::any_of(noise.terms, [](const Distribution::Term& term) { return std::ranges::count(term.variance, 0.0) > 0; });
}

void validate_positions(const Coordinates& space, const Vector& positions, Index count, const std::string& key) {
  if (positions.empty()) throw KeyError(key, "is missing; filter.localization needs to know where things are");
  if (std::ssize(positions) != count * space.dimensions) {
    throw KeyError(key, fmt::format("has {} numbers, but needs {} for each of {}", positions.size(), space.dimensions, count));
  }
  for (std::size_t at = 0; at < positions.size(); ++at) {
    const bool latitude = space.spherical && at % 2 == 0;
    require(std::abs(positions[at]) <= (latitude ? 90 : 1e100), key, positions[at], latitude ? "a latitude, from -90 to 90" : "at most 1e100 in size");
  }
}

void validate_local(const System& system) {
  const Coordinates& space = system.coordinates;
  require(space.spherical ? space.dimensions == 2 : space.dimensions >= 1 && space.dimensions <= 3, "model.coordinates.dimensions",
          space.dimensions, "1 to 3, and 2 on the sphere");
  require(space.periods.empty() || std::ssize(space.periods) == space.dimensions, "model.coordinates.periods", space.periods.size(),
          "one period for each dimension");
  for (const double period : space.periods) require(period >= 0, "model.coordinates.periods", period, "at least 0");
  validate_positions(space, space.states, system.states, "model.coordinates");
  validate_positions(space, space.observations, system.observations, "observations.coordinates");
  if (system.observation_noise.correlated() || has_exact_entry(system.observation_noise)) {
    throw KeyError("observation_noise", "a local analysis tapers each observation's precision, so it needs uncorrelated "
                                        "errors with variances above 0");
  }
}

}  // namespace

void System::validate(const Settings& settings) const {
  if (timing.dt) require(*timing.dt > 0, "model.dt", *timing.dt, "above 0");
  if (timing.noise_interval) {
    require(*timing.noise_interval > 0, "process_noise.interval", *timing.noise_interval, "above 0");
    if (timing.discrete) throw KeyError("process_noise.interval", "a discrete model gets its noise at every step");
  }
  if (prior_time) require(true, "prior.time", *prior_time, "");
  if (prior.empty()) throw KeyError("prior", "is missing");
  if (observation_noise.empty()) throw KeyError("observation_noise", "is missing");
  if (observation_noise.independent && observation_noise.correlated()) {
    throw KeyError("observation_noise.independent", "independent errors cannot have a covariance between observations");
  }
  if (settings.localization) validate_local(*this);
  if (observation_noise.independent && has_exact_entry(observation_noise)) {
    throw KeyError("observation_noise.independent", "every variance of independent errors must be above 0");
  }
  if (settings.published() && observation_noise.independent) {
    throw KeyError("observation_noise.independent", "this is not in the paper: it needs method = \"square-root\"");
  }
  if (settings.published() && observations > dense_limit) {
    throw KeyError("filter.method", fmt::format("\"published\" takes at most {} observations at a time, not {}",
                                                dense_limit, observations));
  }
}

Index System::branches() const {
  return std::max<Index>(std::ssize(process_noise.terms), 1) *
         (observation_noise.independent ? 1 : std::ssize(observation_noise.terms));
}

}  // namespace sutgsf
