#include "sutgsf/study/twin.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Twin::Twin(System& system, const TwinPlan& plan, std::int64_t seed)
    : system_(system), plan_(plan), seed_(seed), noisy_(!system.process_noise.vanishes()), truth_(system.states) {
  Random random(seed, Stream::truth);
  system.prior.add_draw(truth_, 1, random);
  if (plan.spin_up > 0) {
    const Vector start = truth_;
    // Interval by interval, as in the run: without dt a model takes one step, and gets noise once, in each.
    const Index pieces = system.timing.dt && !noisy_ ? 1 : static_cast<Index>(std::ceil(plan.spin_up / plan.interval - 1e-9));
    const auto boundary = [&](Index left) {
      return time_of(0) - (left == pieces ? plan.spin_up : static_cast<double>(left) * plan.interval);
    };
    for (Index left = pieces; left > 0; --left) advance(boundary(left), boundary(left - 1), -left);
    for (Distribution::Term& term : system.prior.terms) {
      for (Index i = 0; i < system.states; ++i) term.mean[i] += truth_[i] - start[i];
    }
  }
  if (plan.members > 0) replace_prior_by_ensemble();
}

void Twin::replace_prior_by_ensemble() {
  Random random(seed_, Stream::ensemble);
  Gaussian ensemble{.ensemble = std::vector(plan_.members, Vector(system_.states))};
  for (Vector& member : ensemble.ensemble) system_.prior.add_draw(member, 1, random);
  system_.prior = Distribution({ensemble}, system_.states, "prior");
}

double Twin::time_of(Index cycle) const {
  // 3 / 20 is the double nearest to 0.15, and 3 * 0.05 is not.
  const double rate = std::round(1 / plan_.interval);
  const auto count = static_cast<double>(cycle);
  return system_.prior_time.value_or(0) + (rate > 0 && 1 / rate == plan_.interval ? count / rate : count * plan_.interval);
}

void Twin::advance(double from, double to, Index cycle) {
  Random random(seed_, Stream::truth, {cycle});
  const Index legs = system_.timing.leg_count(from, to, noisy_);
  for (Index index = 0; index < legs; ++index) {
    const Leg leg = system_.timing.leg(from, to, index, legs);
    if (leg.steps > 0) system_.model->advance(as_column(truth_), leg);
    system_.process_noise.add_draw(truth_, leg.noise_factor, random);
  }
  if (!all_finite(truth_)) {
    throw RunError(fmt::format("{} (time {:.12g}), the twin's truth: the model returned NaN or infinity; is dt too long?",
                               cycle > 0 ? fmt::format("cycle {}", cycle) : "the spin-up", to));
  }
}

bool Twin::next(Row& row) {
  if (cycle_ == plan_.cycles) return false;
  ++cycle_;
  row.time = time_of(cycle_);
  advance(time_of(cycle_ - 1), row.time, cycle_);
  row.truth = truth_;
  row.values.assign(system_.observations, not_a_number);
  if ((cycle_ - 1) % plan_.observe_every == 0) {
    Random random(seed_, Stream::errors, {cycle_});
    system_.observer->observe(as_column(truth_), as_column(row.values));
    system_.observation_noise.add_draw(row.values, 1, random);
  }
  return true;
}

}  // namespace sutgsf
