#include "sutgsf/filter/setup/sizes.hpp"

#include "sutgsf/layout/band_roots.hpp"

namespace sutgsf {

bool has_exact_root(const Distribution::Term& noise, const Settings& settings) {
  return noise.correlated() || settings.dense || exact_columns(noise) <= settings.rank_rule.max_rank;
}

Sizes::Sizes(Index state_count, const Settings& settings)
    : states(state_count),
      directions(settings.rank_rule.max_rank),
      components(settings.components),
      banded(settings.banded),
      own{0, components} {}

Sizes::Sizes(const System& system, const Settings& settings, const Workload& expected)
    : Sizes(system.states, settings) {
  const Network& network = *system.network;
  components = own.count = std::max(components, std::ssize(system.prior.terms));
  observations = std::max(network.size, expected.listed);
  bounds = std::ssize(system.model.bounds);
  noise_terms = std::ssize(system.process_noise.terms);
  for (const Distribution::Term& term : system.process_noise.terms)
    noise_columns = std::max(noise_columns, has_exact_root(term, settings) ? exact_columns(term) : directions);
  error_branches = network.branches();
  mixture_prior = system.prior.terms.size() > 1;
  linear_model = system.model.is_linear();
  linear_operator = network.is_linear();
  correlated_errors = network.errors.correlated();
  independent_errors = network.errors.independent || expected.independent_errors;
  selects_states = !network.observer->selection().empty() && !correlated_errors;
  observes_in_order = network.size > 0 && network.observes_in_order();
  workload = expected;
}

}  // namespace sutgsf
