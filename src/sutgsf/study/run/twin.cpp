#include "sutgsf/study/run/twin.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

Twin::Twin(Case& twin_case, const TwinPlan& plan, Packet* saved)
    : case_(twin_case),
      system_(twin_case.system),
      plan_(plan),
      seed_(twin_case.settings.seed),
      noisy_(!system_.process_noise.vanishes()),
      truth_(system_.states) {
  if (saved != nullptr) {
    save(*saved);
    return;
  }
  const Model& model = system_.model;
  Random random(seed_, Stream::truth);
  system_.prior.add_draw(truth_, 1, random);
  const Section table = twin_case.document.root().table("model");
  for (Index i = model.own_states; i < system_.states && table.has("parameters"); ++i) {
    truth_[i] = table.table("parameters").find<double>(twin_case.state_names[i]).value_or(truth_[i]);
  }
  model.clamp(as_column(truth_));
  if (plan.spin_up > 0) spin_up();
  if (plan.members > 0) replace_prior_by_ensemble();
}

void Twin::save(Packet& packet) {
  packet(cycle_, truth_);
  if (cycle_ > plan_.cycles) {
    throw case_.document.locate(
        KeyError("twin.cycles", fmt::format("is {}, but the checkpoint is of cycle {}", plan_.cycles, cycle_)));
  }
  Lists* lists = case_.lists.get();
  for (Index k = 0; lists != nullptr && k < lists->starts[cycle_]; ++k)
    packet(lists->all.entries[lists->order[k]].value);
}

void Twin::observe_tracks(Row& row) {
  Lists& lists = *case_.lists;
  Random random(seed_, Stream::errors, {cycle_});
  const ObservationSet set =
      lists.list_of(cycle_ - 1).to_set({0, std::ssize(lists.entries_of(cycle_ - 1))}, row.time, 0);
  Vector values(set.network->size);
  set.network->observer->observe(as_column(truth_), {}, as_column(values));
  set.network->errors.add_draw(values, 1, random);
  for (Index j = 0; j < std::ssize(values); ++j) lists.all.entries[lists.entries_of(cycle_ - 1)[j]].value = values[j];
  row.list = lists.list_of(cycle_ - 1);
}

void Twin::spin_up() {
  const Vector start = truth_;
  // Interval by interval, as in the run: without dt a model takes one step, and gets noise once, in each.
  const Index pieces =
      system_.model.timing.dt && !noisy_ ? 1 : static_cast<Index>(std::ceil(plan_.spin_up / plan_.interval - 1e-9));
  const auto boundary = [&](Index left) {
    return case_.twin_time(0) - static_cast<double>(plan_.members) * plan_.climate -
           (left == pieces ? plan_.spin_up : static_cast<double>(left) * plan_.interval);
  };
  for (Index left = pieces; left > 0; --left) advance(boundary(left), boundary(left - 1), -left);
  for (Distribution::Term& term : system_.prior.terms) {
    for (Index i = 0; i < system_.model.own_states; ++i) term.mean[i] += truth_[i] - start[i];
    system_.model.clamp(as_column(term.mean));
  }
}

void Twin::replace_prior_by_ensemble() {
  Random random(plan_.members_seed.value_or(seed_), Stream::ensemble);
  Gaussian ensemble{.ensemble = std::vector(plan_.members, Vector(system_.states))};
  for (Index left = plan_.members; left > 0; --left) {
    Vector& member = ensemble.ensemble[plan_.members - left];
    if (plan_.climate == 0) {
      system_.prior.add_draw(member, 1, random);
      continue;
    }
    member = truth_;
    const double from = case_.twin_time(0) - static_cast<double>(left) * plan_.climate;
    advance(from, from + plan_.climate, -Timing::max_steps - left);
  }
  system_.prior = Distribution({ensemble}, system_.states, "prior");
}

void Twin::advance(double from, double to, Index cycle) {
  Model& model = system_.model;
  const auto failure = [&](const std::string& cause) {
    return RunError(fmt::format("{} (time {:.12g}), the twin's truth: {}",
                                cycle > 0 ? fmt::format("cycle {}", cycle) : "the spin-up", to, cause));
  };
  Random random(seed_, Stream::truth, {cycle});
  const Index intervals = model.timing.interval_count(from, to, noisy_);
  for (Index index = 0; index < intervals; ++index) {
    const Interval interval = model.timing.interval(from, to, index, intervals);
    try {
      if (interval.steps > 0) model.advance(as_column(truth_), interval);
    } catch (const RunError& error) {
      throw failure(error.what());
    }
    system_.process_noise.add_draw(truth_, interval.noise_factor, random);
    model.clamp(as_column(truth_));
  }
  if (!all_finite(truth_)) throw failure("the model returned NaN or infinity" + model.dynamics->last_words());
  wrap(model.angles, truth_);
}

bool Twin::next(Row& row) {
  if (cycle_ == plan_.cycles) return false;
  ++cycle_;
  row.time = case_.twin_time(cycle_);
  advance(case_.twin_time(cycle_ - 1), row.time, cycle_);
  row.truth = truth_;
  if (case_.lists) {
    observe_tracks(row);
    return true;
  }
  row.values.assign(system_.network->size, not_a_number);
  if ((cycle_ - 1) % plan_.observe_every != 0) return true;

  Random random(seed_, Stream::errors, {cycle_});
  system_.model.observe(*system_.network->observer, as_column(truth_), row.time, as_column(row.values));
  if (!all_finite(row.values)) {
    throw RunError(
        fmt::format("cycle {} (time {:.12g}), the twin's truth: the observation operator returned NaN or infinity",
                    cycle_, row.time));
  }
  system_.network->errors.add_draw(row.values, 1, random);
  wrap(system_.network->angles, row.values);
  if (case_.logarithmic)
    std::ranges::transform(row.values, row.values.begin(), [](double value) { return std::exp(value); });
  return true;
}

}  // namespace sutgsf
