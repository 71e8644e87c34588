#include <numeric>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Adds `shift` to every term's mean. An empty shift changes nothing.
void shift_means(Distribution& distribution, const Lazy<double>& shift) {
  for (Distribution::Term& term : distribution.terms) {
    if (!shift.empty()) term.mean = term.mean.map([shift](double mean, Index i) { return mean + shift[i]; });
  }
}

Distribution::Given read_gaussian(const Section& table, const Axis& axis) {
  const Index size = axis.size;
  Distribution::Given gaussian;
  const std::optional<std::string> form = table.one_of({"variance", "std", "covariance", "ensemble"});
  if (!form) throw KeyError(table.name(), "needs a variance, a std or a covariance");
  if (form == "ensemble") {
    table.one_of({"ensemble", "mean"});
    gaussian.ensemble = read_rows(table, "ensemble", {}, axis);
    return gaussian;
  }
  if (!table.has("mean")) table.get_or("mean", Vector{0});
  gaussian.mean = read_vector(table, "mean", axis);
  if (form == "covariance") {
    gaussian.covariance = read_rows(table, "covariance", axis, axis);
  } else if (form == "variance") {
    gaussian.variance = read_vector(table, "variance", axis);
  } else {
    const Lazy<double> given = read_vector(table, "std", axis);
    expand(given, size, table.path_of("std"));
    for (const double value : given) {
      if (value < 0 || value > 1e150) require(false, table.path_of("std"), value, "from 0 to 1e150");
    }
    gaussian.variance = given.map([](double value, Index /*i*/) { return value * value; });
  }
  return gaussian;
}

Distribution members_in_files(const Draft& read, Index size) {
  Distribution prior;
  const Vector& weights = read.members.weights;
  for (const double weight : weights) {
    const auto first = read.members.paths.begin() + size * std::ssize(prior.terms);
    Distribution::Term& term = prior.terms.emplace_back();
    term.weight = weight / std::reduce(weights.begin(), weights.end());
    term.mean = term.variance = Lazy<double>::repeated(read.layout.states(), 0);
    term.members = size;
    term.files = members_in({first, first + size}, read.layout);
  }
  return prior;
}

/// Reads `prior.members`. If the members belong to several components, each component becomes one term of a mixture.
Distribution read_members(const Section& prior, const Draft& read) {
  prior.allow({"members", "time"});
  const MemberFiles& members = read.members;
  const Index size = members.size() / std::ssize(members.weights);
  if (read.settings.banded && !read.twin && size > 1 && std::ranges::count(members.weights, 0.0) == 0)
    return members_in_files(read, size);
  Mixture mixture(members.weights.size());
  for (Index member = 0; member < members.size(); ++member) {
    Gaussian& term = mixture[member / size];
    term.weight = members.weights[member / size];
    read_state(members.paths[member], read.layout, term.ensemble.emplace_back(read.layout.states()));
  }
  return {mixture, read.layout.states(), "prior", read.system.model.angles};
}

void read_prior(const Section& prior, Draft& into) {
  if (!into.twin && !prior.has("members") && !prior.has("mean") && !prior.has("ensemble") && !prior.has("mixture")) {
    prior.allow({"mean", "variance", "std", "covariance", "mixture", "ensemble", "members", "time"});
    throw prior.error("mean", "is missing; a prior needs a mean, an ensemble or a mixture");
  }
  into.system.prior = prior.has("members")
                          ? read_members(prior, into)
                          : read_distribution(prior, into.state_axis(), {"ensemble", "time"}, into.system.model.angles);
  if (into.twin) prior.get_or("time", 0.0);
  if (prior.has("time")) into.system.prior_time = read_time(prior, "time", into);
}

void read_estimated(const Section& estimate, System& system) {
  Vector means;
  Vector variances;
  Vector drifts;
  for (const std::string& name : estimate.keys()) {
    const Section parameter = estimate.table(name);
    const auto variance_of = [&](const char* key) {
      const auto std = parameter.get<double>(key);
      require(std >= 0 && std <= 1e150, parameter.path_of(key), std, "from 0 to 1e150");
      return std * std;
    };
    parameter.get_or("drift", 0.0);
    means.push_back(parameter.get<double>("mean"));
    variances.push_back(variance_of("std"));
    drifts.push_back(variance_of("drift"));
  }
  system.append_parameters(means, variances, drifts);
}

void require_means_within_bounds(const Draft& read) {
  const Model& model = read.system.model;
  for (const Distribution::Term& term : read.system.prior.terms) {
    for (const auto& [state, lower, upper] : model.bounds) {
      if (term.files && state < model.own_states) continue;
      if (term.mean[state] >= lower && term.mean[state] <= upper) continue;
      throw KeyError(state < model.own_states ? "prior.mean" : "estimate." + read.state_names[state],
                     fmt::format("the mean {} of {} is outside its bounds, {} to {}", term.mean[state],
                                 quote(read.state_names[state]), lower, upper));
    }
  }
}

void choose_noise_timing(const Section& root, Draft& into) {
  Model& model = into.system.model;
  Timing& timing = model.timing;
  const Distribution& noise = into.system.process_noise;
  if (timing.discrete || timing.noise_interval || noise.vanishes()) return;
  const bool flow = model.dynamics->is_flow();
  if (flow && !into.depends_on_states) {
    timing.noise = Timing::Noise::at_observations;  // this is exact here, and keeps a mixture's terms apart
  } else if (into.twin) {
    // A twin's truth for a given seed must not change, and the filter must add the noise as the truth got it.
    timing.noise = Timing::Noise::at_observations;
    if (root.has("process_noise") && into.twin->interval > 1.000001 * timing.dt.value_or(flow ? 0 : infinity)) {
      root.table("process_noise")
          .warn("interval",
                "is not given, so the twin's truth and its filter get all the noise of twin.interval at its end");
    }
  } else if (flow && !into.settings.published() && !(noise.terms.size() > 1 && timing.dt)) {
    timing.noise = Timing::Noise::throughout;
  }
}

}  // namespace

Distribution read_distribution(const Section& table, const Axis& axis, Names extra_keys,
                               std::span<const Angle> angles) {
  const Index size = axis.size;
  extra_keys.insert(extra_keys.end(), {"mean", "variance", "std", "covariance", "mixture"});
  table.allow(extra_keys);
  if (table.one_of({"variance", "std", "covariance", "ensemble", "mixture"}) != "mixture") {
    return Distribution::of({read_gaussian(table, axis)}, size, table.name(), angles);
  }
  const Lazy<double> shared_mean =
      table.has("mean") ? expand(read_vector(table, "mean", axis), size, table.path_of("mean")) : Lazy<double>();
  std::vector<Distribution::Given> mixture;
  for (const Section& term : table.tables("mixture")) {
    term.allow({"weight", "mean", "variance", "std", "covariance"});
    mixture.push_back(read_gaussian(term, axis));
    mixture.back().weight = term.get<double>("weight");
  }
  Distribution distribution = Distribution::of(mixture, size, table.name());
  shift_means(distribution, shared_mean);
  return distribution;
}

void read_tails(const Section& noise, Distribution& errors) {
  const std::string name =
      noise.has("distribution") ? noise.choice("distribution", {"gaussian", "laplace", "student"}) : "gaussian";
  if (name != "student" && noise.has("degrees")) throw noise.error("degrees", "needs distribution = \"student\"");
  if (name == "gaussian") return;
  if (noise.find<bool>("independent") == false)
    throw noise.error("independent", "errors with heavy tails are always independent");
  Tails tails{name == "student" ? Tails::Kind::student : Tails::Kind::laplace};
  if (name == "student") tails.degrees = noise.get_or("degrees", tails.degrees);
  errors.give_tails(tails, noise.name());
}

void read_distributions(const Section& root, Draft& into) {
  System& system = into.system;
  read_prior(root.table("prior"), into);
  if (root.has("process_noise")) {
    const Section noise = root.table("process_noise");
    system.process_noise = read_distribution(noise, into.state_axis(), {"interval"});
    system.model.timing.noise_interval = noise.find<double>("interval");
  }
  if (root.has("estimate")) read_estimated(root.table("estimate"), system);
  require_means_within_bounds(into);
  choose_noise_timing(root, into);
  if (system.network->size == 0) return;  // observation lists carry their own errors

  const Section noise = root.table("observation_noise");
  if (noise.has("std_from") && !noise.one_of({"variance", "std", "covariance", "mixture"})) noise.get_or("std", 1.0);
  system.network->errors =
      read_distribution(noise, into.observation_axis(), {"independent", "std_from", "distribution", "degrees"});
  system.network->errors.independent =
      noise.get_or("independent", noise.find<std::string>("distribution").value_or("gaussian") != "gaussian");
  read_tails(noise, system.network->errors);
  if (into.logarithmic && system.network->errors.tails.kind == Tails::Kind::student)
    throw noise.error("distribution", "a reading whose logarithm has Student's tails has no mean; use \"laplace\"");
  // The offset in y = H x + offset + v is moved into the mean of v, so that the operator stays linear.
  shift_means(system.network->errors, into.offset);
}

}  // namespace sutgsf
