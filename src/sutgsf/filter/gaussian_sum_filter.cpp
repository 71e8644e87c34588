#include "sutgsf/filter/gaussian_sum_filter.hpp"

#include <fmt/core.h>

#include "sutgsf/filter/component/splitting_filter.hpp"
#include "sutgsf/filter/published/published.hpp"
#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

GaussianSumFilter::GaussianSumFilter(System& system, const Settings& settings, Team& team,
                                     std::unique_ptr<SpreadSolver> spread_solver)
    : settings_(settings),
      spread_solver_(std::move(spread_solver)),
      context_{system, settings_, clock_, team, spread_solver_.get()},
      team_(team),
      time_(system.prior_time),
      noisy_(!system.process_noise.vanishes()) {
  team_.assign(settings.components);  // forms the groups now, and not in the first cycle
  team_.on_all([&] {
    system.model.use_threads(settings.threads);
    component_filter_ = settings.published()     ? make_published_filter(context_)
                        : settings.keeps_modes() ? make_splitting_filter(context_)
                                                 : make_square_root_filter(context_);
    if (team_.is_leader()) posterior_ = std::make_unique<Posterior>(context_);
  });
}

/// Split, forecast, update, weigh, merge, truncate.
void GaussianSumFilter::cycle(const Interval& interval, const Observation& observation) {
  // Without an observation or noise, the published method carries its sigma points on into the next cycle.
  const bool carry = settings_.published() && observation.empty() && !(noisy_ && interval.noise_factor > 0);
  for (bool again = true; again;) {
    if (carried_.empty()) team_.from_leader([&] { posterior_->split(interval, components_); }, components_);
    outcomes_.resize(components_.size());
    const Range own = team_.assign(components_.size());
    for (Index component = own.first; component < own.end(); ++component)
      run_component(interval, observation, component);
    team_.gather(outcomes_, !spread_solver_);
    const auto reduce = [&] {
      again = posterior_->weigh(outcomes_, observation, estimate_.diagnostics);
      if (again) return;
      posterior_->merge(observation, estimate_);
      if (!carry) posterior_->truncate(interval, observation, estimate_);
      if (settings_.report_mixture) posterior_->report_mixture(estimate_);
    };
    reduce_on_root(reduce, again);
  }
  if (carry) {
    carried_.push_back(interval);
  } else {
    carried_.clear();
  }
  ++ticks_;
}

/// The other ranks wait, or serve a spread solver, and then get the verdict and the estimate.
void GaussianSumFilter::reduce_on_root(FunctionRef<> reduce, bool& again) {
  if (spread_solver_ && !team_.is_leader()) spread_solver_->serve(outcomes_);
  const auto reduce_and_release = [&] {
    const Failure failure = Failure::of(reduce);
    if (spread_solver_) spread_solver_->release();
    failure.throw_if_any();
  };
  team_.from_leader(reduce_and_release, again, estimate_);
}

void GaussianSumFilter::run_component(const Interval& interval, const Observation& observation, Index component) {
  const auto scope = clock_.enter(Phase::update);
  const Task task{interval,
                  observation,
                  ticks_,
                  component,
                  components_.weights[component],
                  components_.centres.row(component),
                  components_.root(component),
                  !carried_.empty()};
  Outcome& outcome = outcomes_[component];
  outcome.clear();
  try {
    component_filter_->forecast(task, outcome);
    component_filter_->update(task, outcome);
    for (Branch& branch : outcome.branches) {
      branch.columns = branch.root.cols();
      if (!all_finite(branch.mean) || !(branch.statistics.log_likelihood < infinity)) {
        throw ComponentFailure("the update is not finite: the forecast or the observation is far too large");
      }
    }
  } catch (const ComponentFailure& failure) {
    outcome.failure = failure.what() + context_.system.model.dynamics->last_words();
  } catch (...) {
    outcome.failure = Failure::current().message;
    outcome.fatal = true;
  }
  const auto exchanging = clock_.enter(Phase::communicate);
  team_.group().finish(outcome);
  if (!outcome.failure.empty()) outcome.branches.clear();
}

const Estimate& GaussianSumFilter::assimilate(double time, ConstSpan values, ConstSpan error_scales) {
  const auto scope = clock_.enter(Phase::communicate);
  team_.from_leader([&] { read_observation(time, values, error_scales); }, observation_);
  advance_to(observation_.time, observation_);
  if (smoother() != nullptr) smoother()->mark(observation_.time);
  return estimate_;
}

void GaussianSumFilter::forecast(Vector times, const std::function<void(const Estimate&)>& show) {
  const auto scope = clock_.enter(Phase::communicate);
  Packet saved;
  const auto save = [&] {
    for (std::size_t k = 0; k < times.size(); ++k)
      context_.system.model.timing.validate(k > 0 ? times[k - 1] : time_.value_or(times[0]), times[k]);
    saved(*posterior_);
    posterior_->pause_smoother(true);
  };
  team_.from_leader(save, times);
  const auto before = std::tuple(time_, cycles_, ticks_, estimate_);
  const std::vector<Interval> carried = carried_;
  for (const double time : times) {
    advance_to(time, {});
    team_.on_all([&] { show(estimate_); });
  }
  team_.from_leader([&] {
    saved.start_reading();
    saved(*posterior_);
    posterior_->pause_smoother(false);
  });
  std::tie(time_, cycles_, ticks_, estimate_) = before;
  replay(carried);
}

/// Brings the published method's sigma points, which live on their ranks, back to the end of the carried intervals.
void GaussianSumFilter::replay(const std::vector<Interval>& carried) {
  carried_.clear();
  if (carried.empty()) return;
  const auto before = std::tuple(ticks_, estimate_);
  Packet saved;
  if (posterior_) saved(*posterior_);
  for (const Interval& interval : carried) cycle(interval, {});
  saved.start_reading();
  if (posterior_) saved(*posterior_);
  std::tie(ticks_, estimate_) = before;
}

void GaussianSumFilter::transfer(Packet& packet) {
  bool started = time_.has_value();
  double time = time_.value_or(0);
  Index intervals = std::ssize(carried_);
  packet(started, time, cycles_, ticks_, estimate_.diagnostics.rank, intervals, *posterior_, clock_);
  time_ = started ? std::optional(time) : std::nullopt;
  carried_.resize(intervals);
  for (Interval& interval : carried_) packet(interval.from, interval.to, interval.steps, interval.noise_factor);
  if (smoother() != nullptr) packet(*smoother());
}

void GaussianSumFilter::restore(Packet* packet) {
  team_.from_leader([&] { transfer(*packet); }, time_, cycles_, ticks_, estimate_, carried_);
  replay(std::vector(carried_));
}

void GaussianSumFilter::advance_to(double time, const Observation& observation) {
  if (broken_) throw RunError("the filter failed in an earlier cycle and cannot go on");
  const Timing& timing = context_.system.model.timing;
  const double from = time_.value_or(time);
  const Index intervals = timing.interval_count(from, time, noisy_);
  ++cycles_;
  estimate_.time = time;
  estimate_.diagnostics = {.rank = estimate_.diagnostics.rank};
  try {
    for (Index interval = 0; interval + 1 < intervals; ++interval)
      cycle(timing.interval(from, time, interval, intervals), {});
    cycle(timing.interval(from, time, intervals - 1, intervals), observation);
  } catch (const RunError& error) {
    broken_ = true;
    throw RunError(fmt::format("cycle {} (time {:.12g}), {}", cycles_, time, error.what()));
  }
  time_ = time;
}

void GaussianSumFilter::read_observation(double time, ConstSpan values, ConstSpan error_scales) {
  const System& system = context_.system;
  system.model.timing.validate(time_.value_or(time), time);
  if (!values.empty() && std::ssize(values) != system.observations) {
    throw InputError(fmt::format("time {} has {} values, but the problem has {} observations", time, values.size(),
                                 system.observations));
  }
  if (!error_scales.empty() && error_scales.size() != values.size()) {
    throw InputError(fmt::format("time {} has {} error sizes for {} values", time, error_scales.size(), values.size()));
  }
  observation_.time = time;
  observation_.error_scales.clear();
  observation_.present.clear();
  observation_.values.clear();
  for (Index j = 0; j < std::ssize(values); ++j) {
    if (std::isinf(values[j])) throw InputError(fmt::format("observation {} at time {} is infinite", j + 1, time));
    if (std::isnan(values[j])) continue;
    observation_.present.push_back(j);
    observation_.values.push_back(values[j]);
    if (error_scales.empty()) continue;
    if (!(error_scales[j] > 0 && error_scales[j] < infinity)) {
      throw InputError(fmt::format("observation {} at time {} has the error size {}, which must be above 0", j + 1,
                                   time, error_scales[j]));
    }
    observation_.error_scales.push_back(error_scales[j]);
  }
}

}  // namespace sutgsf
