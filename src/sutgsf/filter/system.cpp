#include "sutgsf/filter/system.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

namespace {

bool has_exact_entry(const Distribution& noise) {
  return std::ranges::any_of(noise.terms,
                             [](const Distribution::Term& term) { return std::ranges::count(term.variance, 0.0) > 0; });
}

void validate_positions(const Coordinates& space, const Vector& positions, Index count, const std::string& key) {
  if (positions.empty()) throw KeyError(key, "is missing; filter.localization needs to know where things are");
  if (std::ssize(positions) != count * space.dimensions) {
    throw KeyError(
        key, fmt::format("has {} numbers, but needs {} for each of {}", positions.size(), space.dimensions, count));
  }
  for (std::size_t at = 0; at < positions.size(); ++at) {
    const bool latitude = space.spherical && at % 2 == 0;
    require(std::abs(positions[at]) <= (latitude ? 90 : 1e100), key, positions[at],
            latitude ? "a latitude, from -90 to 90" : "at most 1e100 in size");
  }
}

void validate_local(const System& system) {
  const Coordinates& space = system.coordinates;
  require(space.spherical ? space.dimensions == 2 : space.dimensions >= 1 && space.dimensions <= 3,
          "model.coordinates.dimensions", space.dimensions, "1 to 3, and 2 on the sphere");
  require(space.periods.empty() || std::ssize(space.periods) == space.dimensions, "model.coordinates.periods",
          space.periods.size(), "one period for each dimension");
  for (const double period : space.periods) require(period >= 0, "model.coordinates.periods", period, "at least 0");
  validate_positions(space, space.states, system.model.own_states, "model.coordinates");
  validate_positions(space, space.observations, system.observations, "observations.coordinates");
  if (system.observation_noise.correlated() || has_exact_entry(system.observation_noise)) {
    throw KeyError("observation_noise",
                   "a local analysis tapers each observation's precision, so it needs uncorrelated "
                   "errors with variances above 0");
  }
}

void validate_limits(const System& system, const Settings& settings) {
  const Model& model = system.model;
  for (const Bound& bound : model.bounds) {
    require(bound.state >= 0 && bound.state < system.states, "bounds", bound.state, "the index of a state");
    if (!(bound.lower < bound.upper)) {
      throw KeyError("model.lower",
                     fmt::format("state {} has the lower bound {}, which is not below its upper bound {}",
                                 bound.state + 1, bound.lower, bound.upper));
    }
  }
  for (const auto& [angles, count] :
       {std::pair(&model.angles, system.states), {&model.observed_angles, system.observations}}) {
    for (const Angle& angle : *angles) {
      require(angle.index >= 0 && angle.index < count, "angles", angle.index, fmt::format("an index below {}", count));
      require(angle.period > 0, "angles", angle.period, "a period above 0");
    }
  }
  for (const Angle& angle : model.angles) {
    if (std::ranges::count(model.bounds, angle.index, &Bound::state) > 0)
      throw KeyError("model.angles", "an angle cannot have bounds too");
  }
  if (settings.published() && !(model.bounds.empty() && model.angles.empty() && model.observed_angles.empty())) {
    throw KeyError("filter.method", "bounds and angles are not in the paper: they need method = \"square-root\"");
  }
}

void append_entries(Distribution& distribution, const Vector& mean, const Vector& variance) {
  for (Distribution::Term& term : distribution.terms) {
    term.mean.insert(term.mean.end(), mean.begin(), mean.end());
    term.variance.insert(term.variance.end(), variance.begin(), variance.end());
    if (!term.correlated()) continue;
    const Matrix own = term.root;
    const Matrix added = diagonal_root(variance);
    term.root.reset(own.rows() + added.rows(), own.cols() + added.cols());
    copy(term.root, own);
    copy(term.root.block(own.rows(), own.cols(), added.rows(), added.cols()), added);
  }
}

}  // namespace

void System::append_parameters(const Vector& mean, const Vector& variance, const Vector& drift) {
  append_entries(prior, mean, variance);
  if (process_noise.empty() && squared_norm(drift) > 0)
    process_noise = {{{.variance = {0}}}, model.own_states, "process_noise"};
  append_entries(process_noise, Vector(drift.size()), drift);
}

void System::validate(const Settings& settings) const {
  const Timing& timing = model.timing;
  validate_limits(*this, settings);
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
