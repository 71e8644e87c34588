#include "sutgsf/filter.hpp"

#include <utility>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/footprint.hpp"
#include "sutgsf/model/decomposed.hpp"
#include "sutgsf/model/functions.hpp"
#include "sutgsf/observation/operators.hpp"
#include "sutgsf/study/library/list_maker.hpp"
#include "sutgsf/study/library/make_filter.hpp"
#include "sutgsf/study/library/memory_check.hpp"

namespace sutgsf {
namespace {

void set_operator(const Problem& problem, System& system) {
  if (problem.observe && problem.batch_observe)
    throw KeyError("observe", "cannot be given together with batch_observe");
  if (problem.observe || problem.batch_observe) {
    system.network->observer =
        problem.observe ? make_function_operator(problem.observe) : make_batch_operator(problem.batch_observe);
    return;
  }
  require(system.network->size == problem.states, "observations", system.network->size,
          "the number of states where `observe` is absent");
  system.network->observer = make_selection_operator(Lazy<Index>::counting(problem.states));
  std::ranges::copy_if(problem.angles, std::back_inserter(system.network->angles),
                       [&](const Angle& angle) { return angle.index < problem.states; });
  if (system.network->positions.empty()) system.network->positions = system.coordinates.states;
}

void add_parameters(const std::vector<Parameter>& parameters, System& system) {
  Vector variances;
  Vector drifts;
  for (const Parameter& parameter : parameters) {
    require(true, "parameters.mean", parameter.mean, "");
    require(parameter.std >= 0, "parameters.std", parameter.std, "at least 0");
    require(parameter.drift >= 0, "parameters.drift", parameter.drift, "at least 0");
    system.model.estimated.push_back(std::ssize(system.model.parameters));
    system.model.parameters.push_back(parameter.mean);
    variances.push_back(parameter.std * parameter.std);
    drifts.push_back(parameter.drift * parameter.drift);
  }
  system.append_parameters(system.model.parameters, variances, drifts);
}

std::unique_ptr<Dynamics> dynamics_of(const Problem& problem) {
  if ((problem.model ? 1 : 0) + (problem.batch_model ? 1 : 0) + (problem.parallel_model ? 1 : 0) != 1)
    throw KeyError("model", "give exactly one of model and batch_model, or parallel_model alone");
  if (problem.model) return make_function_model(problem.model);
  if (problem.batch_model) return make_batch_model(problem.batch_model);
  return make_decomposed_model(problem.states, [open = problem.parallel_model](int communicator) {
    ModelPart part = open(communicator);
    if (!part.advance) throw InputError("parallel_model: its part has no function to advance with");
    return Subdomain{std::move(part.states), make_batch_model(std::move(part.advance))};
  });
}

System make_system(const Problem& problem, const Settings& settings, int ranks) {
  System system;
  system.states = problem.states + std::ssize(problem.parameters);
  system.network->size = problem.observations.value_or(problem.states);
  require(system.network->size >= 0, "observations", system.network->size, "at least 0");
  require(least_bytes(std::max(system.states, system.network->size), settings, ranks) <= memory_limit(), "states",
          system.states,
          fmt::format("small enough, with the rank and the observations, to fit in {} of memory",
                      format_bytes(memory_limit())));
  Model& model = system.model;
  model.own_states = problem.states;
  model.timing = {problem.discrete, problem.dt, problem.noise_interval};
  model.dynamics = dynamics_of(problem);
  model.bounds = problem.bounds;
  model.angles = problem.angles;
  system.network->angles = problem.observed_angles;
  const Coordinates& places = problem.coordinates;
  system.coordinates = {places.dimensions, places.states, places.periods, places.spherical, places.levels};
  system.network->positions = places.observations;
  system.prior = {problem.prior, problem.states, "prior", problem.angles};
  system.prior_time = problem.prior_time;
  system.process_noise = {problem.process_noise, problem.states, "process_noise"};
  if (system.network->size == 0) {
    system.network = Network::none();
  } else {
    set_operator(problem, system);
    system.network->errors = {problem.observation_noise, system.network->size, "observation_noise"};
    system.network->errors.independent = problem.independent_errors;
    system.network->errors.give_tails(problem.observation_tails, "observation_tails");
  }
  add_parameters(problem.parameters, system);
  system.validate(settings);
  return system;
}

}  // namespace

struct Filter::Implementation {
  std::shared_ptr<Team> team;
  System system;
  std::unique_ptr<GaussianSumFilter> filter;
  double log_likelihood = 0;
  Settings settings;
  ListMaker lists;
  /// Of a listed observation's error.
  Distribution shape{{{.variance = {1}}}, 1, "observation_tails"};
  Estimate listed;
};

Filter::Filter(const Problem& problem, const Options& options, std::shared_ptr<Team> team)
    : implementation_(std::make_unique<Implementation>()) {
  Implementation& self = *implementation_;
  self.team = team ? std::move(team) : std::make_shared<Team>();
  Settings& settings = self.settings;
  self.team->on_all([&] {
    require(problem.states >= 1, "states", problem.states, "at least 1");
    settings = Settings(options, problem.states + std::ssize(problem.parameters));
    settings.choose_layout(problem.states + std::ssize(problem.parameters), problem.parallel_model != nullptr);
    self.shape.give_tails(problem.observation_tails, "observation_tails");
    self.system = make_system(problem, settings, self.team->size());
    require_memory(self.system, settings, {}, *self.team);
  });
  self.filter = make_filter(self.system, settings, *self.team, {});
}

Filter::~Filter() = default;
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;

const Estimate& Filter::assimilate(double time, std::span<const double> values, std::span<const double> error_scales) {
  const Estimate& estimate = implementation_->filter->assimilate(time, values, error_scales);
  implementation_->log_likelihood += estimate.diagnostics.log_likelihood;
  return estimate;
}

const Estimate& Filter::assimilate_list(double time, std::span<const Observation> observations) {
  Implementation& self = *implementation_;
  ObservationList list;
  self.team->from_leader([&] {
    list = self.lists.make(observations, self.filter->time().value_or(time), time, self.system, self.settings);
    list.shape_errors(self.shape);
  });
  self.listed = self.filter->assimilate(time, list);
  self.team->from_leader([&] { self.listed.listed = self.lists.in_given_order(self.listed.listed); },
                         self.listed.listed, self.listed.outlier_probability);
  self.log_likelihood += self.listed.diagnostics.log_likelihood;
  return self.listed;
}

std::vector<Estimate> Filter::forecast(std::span<const double> times) {
  std::vector<Estimate> estimates;
  implementation_->filter->forecast({times.begin(), times.end()}, [&](const Estimate& estimate) {
    estimates.push_back(estimate);
    return true;
  });
  return estimates;
}

std::vector<Estimate> Filter::smoothed() {
  std::vector<Estimate> estimates;
  const auto smooth = [&] {
    Archive* smoother = implementation_->filter->smoother();
    if (smoother == nullptr) throw InputError("smoothed: Options::smoother_lag is not set");
    const auto keep = [&, states = implementation_->system.states](Index /*record*/, const WholeEstimate& one) {
      estimates.push_back(one.own);
      estimates.back().mean = whole_of(one.mean, states);
      estimates.back().std = whole_of(one.std, states);
    };
    smoother->smooth(keep, INT64_MAX);
    std::ranges::reverse(estimates);
  };
  implementation_->team->from_leader(smooth, estimates);
  return estimates;
}

double Filter::log_likelihood() const { return implementation_->log_likelihood; }

}  // namespace sutgsf
