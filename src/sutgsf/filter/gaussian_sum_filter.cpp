#include "sutgsf/filter/gaussian_sum_filter.hpp"

#include <fmt/core.h>

#include "sutgsf/filter/published.hpp"
#include "sutgsf/filter/splitting_filter.hpp"
#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

GaussianSumFilter::GaussianSumFilter(System& system, const Settings& settings, Team& team)
    : settings_(settings),
      context_{system, settings_, clock_},
      team_(team),
      time_(system.prior_time),
      noisy_(!system.process_noise.vanishes()) {
  team_.on_all([&] {
    component_filter_ = settings.published() ? make_published_filter(context_) : settings.keeps_modes() ? make_splitting_filter(context_) : make_square_root_filter(context_);
    if (team_.is_root()) posterior_ = std::make_unique<Posterior>(context_);
  });
}

/// Split, forecast, update, weigh, merge, truncate.
void GaussianSumFilter::cycle(const Leg& leg, const Observation& observation) {
  // Without an observation or noise, the published method carries its sigma points on into the next cycle.
  const bool carry = settings_.published() && observation.empty() && !(noisy_ && leg.noise_factor > 0);
  for (bool again = true; again;) {
    if (!carried_) team_.from_root([&] { posterior_->split(leg, components_); }, components_);
    outcomes_.resize(components_.size());
    for (const Index component : team_.owned(components_.size())) run_component(leg, observation, component);
    team_.gather(outcomes_);
    const auto reduce = [&] {
      again = posterior_->weigh(outcomes_, observation, estimate_.diagnostics);
      if (again) return;
      posterior_->merge(observation, estimate_);
      if (!carry) posterior_->truncate(leg, observation, estimate_);
      if (settings_.report_mixture) posterior_->report_mixture(estimate_);
    };
    team_.from_root(reduce, again, estimate_);
  }
  carried_ = carry;
  ++ticks_;
}

void GaussianSumFilter::run_component(const Leg& leg, const Observation& observation, Index component) {
  const auto scope = clock_.enter(Phase::update);
  const Task task{leg, observation, ticks_, component, components_.weights[component],
                  components_.centres.row(component), components_.root(component), carried_};
  Outcome& outcome = outcomes_[component];
  outcome.clear();
  try {
    component_filter_->forecast(task, outcome);
    component_filter_->update(task, outcome);
    for (const Term& term : outcome.terms) {
      if (!all_finite(term.mean) || !(term.fit.log_likelihood < infinity)) {
        throw ComponentFailure("the update is not finite: the forecast or the observation is far too large");
      }
    }
  } catch (const ComponentFailure& failure) {
    outcome.failure = failure.what();
  } catch (...) {
    outcome.failure = Failure::current().message;
    outcome.fatal = true;
  }
  if (!outcome.failure.empty()) outcome.terms.clear();
}

const Estimate& GaussianSumFilter::assimilate(double time, ConstSpan values) {
  const auto scope = clock_.enter(Phase::communicate);
  if (broken_) throw RunError("the filter failed in an earlier cycle and cannot go on");
  team_.from_root([&] { read_observation(time, values); }, time, observation_);

  const Timing& timing = context_.system.timing;
  const double from = time_.value_or(time);
  const Index legs = timing.leg_count(from, time, noisy_);
  ++cycles_;
  estimate_.time = time;
  estimate_.diagnostics = {.rank = estimate_.diagnostics.rank};
  try {
    for (Index leg = 0; leg + 1 < legs; ++leg) cycle(timing.leg(from, time, leg, legs), {});
    cycle(timing.leg(from, time, legs - 1, legs), observation_);
  } catch (const RunError& error) {
    broken_ = true;
    throw RunError(fmt::format("cycle {} (time {:.12g}), {}", cycles_, time, error.what()));
  }
  time_ = time;
  return estimate_;
}

void GaussianSumFilter::read_observation(double time, ConstSpan values) {
  const System& system = context_.system;
  system.timing.validate(time_.value_or(time), time);
  if (!values.empty() && std::ssize(values) != system.observations) {
    throw InputError(fmt::format("time {} has {} values, but the problem has {} observations", time, values.size(),
                                 system.observations));
  }
  observation_.present.clear();
  observation_.values.clear();
  for (Index j = 0; j < std::ssize(values); ++j) {
    if (std::isinf(values[j])) throw InputError(fmt::format("observation {} at time {} is infinite", j + 1, time));
    if (std::isnan(values[j])) continue;
    observation_.present.push_back(j);
    observation_.values.push_back(values[j]);
  }
}

}  // namespace sutgsf
