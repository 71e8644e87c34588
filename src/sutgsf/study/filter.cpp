#include "sutgsf/study/filter.hpp"

#include <numeric>

#include "sutgsf/filter/footprint.hpp"
#include "sutgsf/filter/gaussian_sum_filter.hpp"
#include "sutgsf/filter/key_error.hpp"
#include "sutgsf/io/memory_limit.hpp"
#include "sutgsf/model/functions.hpp"
#include "sutgsf/model/linear.hpp"
#include "sutgsf/study/memory_check.hpp"

namespace sutgsf {
namespace {

std::unique_ptr<ObservationOperator> make_operator(const Problem& problem, Index observations) {
  if (problem.observe) return make_function_operator(problem.observe);
  require(observations == problem.states, "observations", observations, "the number of states where `observe` is absent");
  std::vector<Index> all(problem.states);
  std::iota(all.begin(), all.end(), 0);
  return make_selection_operator(std::move(all));
}

System make_system(const Problem& problem, const Settings& settings) {
  System system;
  system.states = problem.states;
  system.observations = problem.observations.value_or(problem.states);
  require(system.observations >= 1, "observations", system.observations, "at least 1");
  require(least_bytes(std::max(system.states, system.observations), settings) <= memory_limit(), "states", system.states,
          fmt::format("small enough, with the rank and the observations, to fit in {} of memory", format_bytes(memory_limit())));
  if (!problem.model) throw KeyError("model", "is missing");
  system.timing = {problem.discrete, problem.dt, problem.noise_interval};
  system.model = make_function_model(problem.model);
  system.observer = make_operator(problem, system.observations);
  system.prior = {problem.prior, system.states, "prior"};
  system.prior_time = problem.prior_time;
  system.process_noise = {problem.process_noise, system.states, "process_noise"};
  system.observation_noise = {problem.observation_noise, system.observations, "observation_noise"};
  system.observation_noise.independent = problem.independent_errors;
  system.coordinates = problem.coordinates;
  if (!problem.observe && system.coordinates.observations.empty()) system.coordinates.observations = system.coordinates.states;
  system.validate(settings);
  return system;
}

}  // namespace

struct Filter::Implementation {
  std::shared_ptr<Team> team;
  System system;
  std::unique_ptr<GaussianSumFilter> filter;
  double log_likelihood = 0;
};

Filter::Filter(const Problem& problem, const Options& options, std::shared_ptr<Team> team)
    : implementation_(std::make_unique<Implementation>()) {
  Implementation& self = *implementation_;
  self.team = team ? std::move(team) : std::make_shared<Team>();
  Settings settings;
  self.team->on_all([&] {
    require(problem.states >= 1, "states", problem.states, "at least 1");
    settings = Settings(options, problem.states);
    self.system = make_system(problem, settings);
    require_memory(self.system, settings, *self.team);
  });
  self.filter = std::make_unique<GaussianSumFilter>(self.system, settings, *self.team);
}

Filter::~Filter() = default;
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;

const Estimate& Filter::assimilate(double time, std::span<const double> values) {
  const Estimate& estimate = implementation_->filter->assimilate(time, values);
  implementation_->log_likelihood += estimate.diagnostics.log_likelihood;
  return estimate;
}

double Filter::log_likelihood() const { return implementation_->log_likelihood; }

}  // namespace sutgsf
