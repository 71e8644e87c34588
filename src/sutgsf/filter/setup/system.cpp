#include "sutgsf/filter/setup/system.hpp"

#include <utility>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

namespace {

void validate_positions(const Space& space, const Lazy<double>& positions, Index count, const std::string& key) {
  if (positions.empty()) throw KeyError(key, "is missing; filter.localization needs to know where things are");
  if (std::ssize(positions) != count * space.dimensions) {
    throw KeyError(
        key, fmt::format("has {} numbers, but needs {} for each of {}", positions.size(), space.dimensions, count));
  }
  for (Index at = 0; at < positions.size(); ++at) {
    const bool latitude = space.spherical && at % 2 == 0;
    if (const double number = positions[at]; !(std::abs(number) <= (latitude ? 90 : 1e100)))
      require(false, key, number, latitude ? "a latitude, from -90 to 90" : "at most 1e100 in size");
  }
}

void validate_local(const Space& space, const Network& network) {
  if (network.size > 0) validate_positions(space, network.positions, network.size, "observations.coordinates");
  if (network.errors.correlated() || network.errors.has_exact_entry()) {
    throw KeyError("observation_noise",
                   "a local analysis tapers each observation's precision, so it needs uncorrelated "
                   "errors with variances above 0");
  }
}

void validate_angles(std::span<const Angle> angles, Index count) {
  for (const Angle& angle : angles) {
    require(angle.index >= 0 && angle.index < count, "angles", angle.index, fmt::format("an index below {}", count));
    require(angle.period > 0, "angles", angle.period, "a period above 0");
  }
}

void validate_published(const Model& model, const Network& network) {
  if (!(model.bounds.empty() && model.angles.empty() && network.angles.empty())) {
    throw KeyError("filter.method", "bounds and angles are not in the paper: they need method = \"square-root\"");
  }
  if (network.errors.independent) {
    throw KeyError("observation_noise.independent", "this is not in the paper: it needs method = \"square-root\"");
  }
  if (network.size > dense_limit) {
    throw KeyError("filter.method", fmt::format("\"published\" takes at most {} observations at a time, not {}",
                                                dense_limit, network.size));
  }
}

void validate_limits(const System& system) {
  const Model& model = system.model;
  for (const Bound& bound : model.bounds) {
    require(bound.state >= 0 && bound.state < system.states, "bounds", bound.state, "the index of a state");
    if (!(bound.lower < bound.upper)) {
      throw KeyError("model.lower",
                     fmt::format("state {} has the lower bound {}, which is not below its upper bound {}",
                                 bound.state + 1, bound.lower, bound.upper));
    }
  }
  validate_angles(model.angles, system.states);
  for (const Angle& angle : model.angles) {
    if (std::ranges::count(model.bounds, angle.index, &Bound::state) > 0)
      throw KeyError("model.angles", "an angle cannot have bounds too");
  }
}

void append_entries(Distribution& distribution, const Vector& mean, const Vector& variance) {
  for (Distribution::Term& term : distribution.terms) {
    term.mean = Lazy<double>::joined({std::move(term.mean), mean});
    term.variance = Lazy<double>::joined({std::move(term.variance), variance});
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

void System::hold() const {
  for (const Distribution* distribution : {&prior, &process_noise, &std::as_const(network->errors)})
    distribution->hold();
  for (const Lazy<double>* values :
       {&coordinates.states, &coordinates.levels, &std::as_const(network->positions), &std::as_const(network->levels)})
    values->held();
  model.bounds.held();
  if (!network->observer->selection().empty()) network->observer->selection().held();
}

void System::validate_coordinates() const {
  const Space& space = coordinates;
  require(space.spherical ? space.dimensions == 2 : space.dimensions >= 1 && space.dimensions <= 3,
          "model.coordinates.dimensions", space.dimensions, "1 to 3, and 2 on the sphere");
  require(space.periods.empty() || std::ssize(space.periods) == space.dimensions, "model.coordinates.periods",
          space.periods.size(), "one period for each dimension");
  for (const double period : space.periods) require(period >= 0, "model.coordinates.periods", period, "at least 0");
  validate_positions(space, space.states, model.own_states, "model.coordinates");
  require(space.levels.empty() || std::ssize(space.levels) == model.own_states, "model.coordinates.levels",
          space.levels.size(), "one level for each state");
}

void System::validate(const Settings& settings) const {
  const Timing& timing = model.timing;
  validate_limits(*this);
  if (timing.dt) require(*timing.dt > 0, "model.dt", *timing.dt, "above 0");
  if (timing.noise_interval) {
    require(*timing.noise_interval > 0, "process_noise.interval", *timing.noise_interval, "above 0");
    if (timing.discrete) throw KeyError("process_noise.interval", "a discrete model gets its noise at every step");
  }
  if (prior_time) require(true, "prior.time", *prior_time, "");
  if (prior.empty()) throw KeyError("prior", "is missing");
  if (settings.localization) validate_coordinates();
  if (settings.vertical_localization &&
      std::ranges::all_of(coordinates.levels, [](double level) { return std::isnan(level); }))
    throw KeyError("filter.localization.vertical_half_width", "needs states with a vertical coordinate");
  validate(settings, *network);
}

void System::validate(const Settings& settings, const Network& observing) const {
  const Distribution& errors = observing.errors;
  validate_angles(observing.angles, observing.size);
  if (errors.empty()) throw KeyError("observation_noise", "is missing");
  if (errors.independent && errors.correlated()) {
    throw KeyError("observation_noise.independent", "independent errors cannot have a covariance between observations");
  }
  if (settings.localization) validate_local(coordinates, observing);
  if (errors.independent && errors.has_exact_entry()) {
    throw KeyError("observation_noise.independent", "every variance of independent errors must be above 0");
  }
  if (settings.published()) validate_published(model, observing);
}

}  // namespace sutgsf
