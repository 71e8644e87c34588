#include "sutgsf/filter/system.hpp"

#include "sutgsf/filter/key_error.hpp"

namespace sutgsf {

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
  const auto exact = [](const Distribution::Term& term) { return std::ranges::count(term.variance, 0.0) > 0; };
  if (observation_noise.independent && std::ranges::any_of(observation_noise.terms, exact)) {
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
