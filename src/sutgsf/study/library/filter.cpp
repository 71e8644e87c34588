#include "sutgsf/filter.hpp"

#include <utility>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/cycle/footprint.hpp"
#include "sutgsf/model/decomposed.hpp"
#include "sutgsf/model/functions.hpp"
#include "sutgsf/observation/operators.hpp"
#include "sutgsf/study/library/stepper.hpp"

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
  std::unique_ptr<Stepper> stepper;
};

Filter::Filter(const Problem& problem, const Options& options, std::shared_ptr<Team> team)
    : implementation_(std::make_unique<Implementation>()) {
  Implementation& self = *implementation_;
  self.team = team ? std::move(team) : std::make_shared<Team>();
  Settings settings;
  self.team->agree([&] {
    require(problem.states >= 1, "states", problem.states, "at least 1");
    settings = Settings(options, problem.states + std::ssize(problem.parameters));
    settings.choose_layout(problem.states + std::ssize(problem.parameters), problem.parallel_model != nullptr);
    self.system = make_system(problem, settings, self.team->size());
  });
  self.stepper = std::make_unique<Stepper>(self.system, settings, *self.team, problem.observation_tails);
}

Filter::~Filter() = default;
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;

const Estimate& Filter::assimilate(double time, std::span<const double> values, std::span<const double> error_scales) {
  return implementation_->stepper->assimilate(time, values, error_scales);
}

const Estimate& Filter::assimilate_list(double time, std::span<const Observation> observations) {
  return implementation_->stepper->assimilate_list(time, observations);
}

std::vector<Estimate> Filter::forecast(std::span<const double> times) {
  return implementation_->stepper->forecast(times);
}
std::vector<Estimate> Filter::smoothed() { return implementation_->stepper->smoothed(); }
double Filter::log_likelihood() const { return implementation_->stepper->log_likelihood(); }
std::optional<double> Filter::time() const { return implementation_->stepper->time(); }
void Filter::save(const std::string& path) { implementation_->stepper->save(path); }
void Filter::restore(const std::string& path) { implementation_->stepper->restore(path); }

}  // namespace sutgsf
