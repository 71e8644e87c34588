#include "sutgsf/filter/cycle/cycle.hpp"

#include "sutgsf/filter/mixture/weigh.hpp"

namespace sutgsf {

bool Cycle::attempt(const Step& step, Estimate& estimate) {
  Reducer& reducer = *parts_.reducer;

  // Split.  N(x, (1 + delta)^2 S S')  ~  sum_i b_i N(Z_i, S_2 S_2')
  split(step);

  exchange_.on_owners(step, [&](ComponentFilter& filter, const Task& task, Outcome& outcome) {
    // Forecast.  X_j = M(Z_i + S_2 xi_j),  x_b = sum_j W_j X_j,  P_b = sum_j W_j (X_j - x_b)(X_j - x_b)' + Q
    filter.forecast(task, outcome);
    // Update.  K = P_xy (P_yy + R)^-1,  x_s = x_b + K (y - y_b),  P_s = P_b - K P_xy'
    filter.update(task, outcome);
  });

  bool done = false;
  exchange_.on_outcomes(done, estimate, [&](Outcomes& outcomes) {
    // Weigh.  beta_s ~ gamma_s N(y; y_b, P_yy + R)
    const InnovationStatistics statistics = weigh(step, outcomes, estimate);
    if (retreat(outcomes, estimate.diagnostics)) return;
    const std::optional<Verdict> verdict =
        parts_.recovery->judge(step.observations, outcomes, statistics, parts_.planner->affords_retry());
    if (!verdict) return;
    // Merge.  x = sum_s beta_s x_s,  P = sum_s beta_s (P_s + (x_s - x)(x_s - x)')
    reducer.merge(outcomes, estimate);
    const InflationBasis basis = review(step, outcomes);
    // Truncate.  S = [sigma_1 e_1, ..., sigma_l e_l], from the leading eigenpairs (sigma^2, e) of P
    reducer.truncate(step, outcomes, estimate.diagnostics);

    report_.add(step, outcomes, *verdict, estimate);
    estimate.diagnostics.inflation =
        parts_.inflation.follow(step, reducer.branches(), verdict->statistics, basis, parts_.context.rows);
    done = true;
    begun_ = false;
    retreats_ = 0;
  });
  return done;
}

void Cycle::split(const Step& step) {
  Plan plan;
  const auto make_parts = [&](Split& parts) {
    if (!std::exchange(begun_, true)) parts_.planner->begin(step.interval.steps > 0 ? step.share : 0);
    parts_.settings.follow(plan = parts_.planner->plan());
    const Widening widening = parts_.inflation.widening(step, parts_.recovery->widening());
    parts_.reducer->split(widening, parts);
    report_.lend_past(widening, parts);
    lend_earlier_columns(step, parts);
  };
  exchange_.broadcast(make_parts, plan);
  parts_.settings.follow(plan);
}

void Cycle::preview(const Step& step, Estimate& estimate) {
  split(step);
  exchange_.on_owners(
      step, [&](ComponentFilter& filter, const Task& task, Outcome& outcome) { filter.preview(task, outcome); });
  bool unused = false;
  exchange_.on_outcomes(unused, estimate, [&](Outcomes& outcomes) {
    count_effort(step, outcomes, estimate.diagnostics);
    report_.describe_prediction(step.observations, list_branches(outcomes, false, branches_), estimate);
  });
}

InnovationStatistics Cycle::weigh(const Step& step, Outcomes& outcomes, Estimate& estimate) {
  const auto scope = parts_.clock.enter(Phase::weigh);
  count_effort(step, outcomes, estimate.diagnostics);
  list_branches(outcomes, false, branches_);
  if (step.predicts && parts_.recovery->widening() == 1)
    report_.describe_prediction(step.observations, branches_, estimate);
  return sutgsf::weigh(branches_, parts_.context.rows, sums_);
}

// Under a budget, a run through a part of the time between two records counts as that part of a run.
void Cycle::count_effort(const Step& step, Outcomes& outcomes, Diagnostics& diagnostics) {
  for (Outcome& outcome : outcomes) {
    if (parts_.settings.model_runs) outcome.effort.model_runs *= step.share;
    parts_.planner->spend(outcome.effort.model_runs);
  }
  Report::count_effort(outcomes, diagnostics);
}

// An update is linear, and a large one can leave a state that the model would never reach, and cannot bear.
bool Cycle::retreat(const Outcomes& outcomes, Diagnostics& diagnostics) {
  const int most = parts_.recovery->remedies().retreats;
  if (retreats_ == most || parts_.recovery->widening() > 1 || !std::ranges::all_of(outcomes, &Outcome::failed) ||
      std::ranges::any_of(outcomes, &Outcome::fatal) || !parts_.reducer->retreat(retreats_ + 1 == most ? 1 : 0.5))
    return false;
  ++retreats_;
  diagnostics.dropped += static_cast<double>(outcomes.size());
  return true;
}

void Cycle::lend_earlier_columns(const Step& step, Split& parts) {
  const Settings& settings = parts_.settings;
  parts.earlier.resize(0, 0);
  if (settings.earlier_share == 0 || step.observations.empty()) return;
  if (parts_.earlier.root().cols() > 0) parts.earlier = parts_.earlier.root();
  if (retreats_ == 0)
    parts_.earlier.add(parts_.reducer->mixture()[0].root, 1 / settings.earlier_cycles,
                       Random(settings.seed, Stream::rotation, {step.tick, -1}));
}

InflationBasis Cycle::review(const Step& step, const Outcomes& outcomes) {
  Settings& settings = parts_.settings;
  if (step.observations.empty()) return {};
  Lesson lesson{
      .passes = 0, .curved = parts_.recovery->has_seen_curvature(), .needed_rank = parts_.reducer->needed_rank()};
  const Index rank = parts_.reducer->mixture()[0].root.cols();
  InflationBasis basis{.directions = rank,
                       .reduced = rank < parts_.context.whole.states,
                       .blind = parts_.rule->curvature_columns(1) == 0};
  const auto alive = static_cast<double>(outcomes.size() - std::ranges::count_if(outcomes, &Outcome::failed));
  for (const Outcome& outcome : outcomes) {
    lesson.narrowed = lesson.narrowed || outcome.effort.narrowed > 0;
    if (outcome.failed()) continue;
    lesson.bend += outcome.bend / alive;
    lesson.strain += outcome.strain / alive;
    lesson.passes += static_cast<double>(outcome.effort.passes) / alive;
  }
  if (settings.model_runs) lesson.learned = mean_learned(parts_.reducer->branches(), parts_.context.rows);
  const bool never_sees =
      basis.blind && (settings.model_runs ? *settings.model_runs <= rank + 1 : settings.passes == 1);
  basis.needless = lesson.narrowed || (!basis.reduced && !lesson.curved && !never_sees);
  parts_.planner->learn(lesson);
  settings.follow(parts_.planner->plan());
  return basis;
}

void Cycle::reserve(Reservation& room, Sizes sizes) {
  const OutcomeShape shape = exchange_.reserve(room, sizes, sizes.mixture_prior || parts_.reducer->keeps_modes(),
                                               parts_.recovery->spare_outcomes());
  parts_.reducer->reserve(room, sizes, shape);
  if (sizes.leader && parts_.settings.earlier_share > 0) {
    parts_.earlier.reserve(room, sizes.states, sizes.directions);
    room.add(Matrix::bytes_for(sizes.states, sizes.directions) *
             static_cast<double>(sizes.ranks > 1 ? 1 + sizes.components : 1));
  }
  if (sizes.leader) parts_.inflation.reserve(room, sizes.states);
  report_.reserve(room, sizes, shape);
}

void Cycle::transfer(Packet& packet) {
  packet(*parts_.reducer);
  parts_.inflation.transfer(packet, parts_.context.rows);
  packet(*parts_.recovery, report_);
  packet.format() >= 2 ? packet(*parts_.planner) : parts_.planner->allow_for(0, false);
  if (parts_.settings.earlier_share > 0) parts_.earlier.transfer(packet, parts_.context.rows);
  parts_.settings.follow(parts_.planner->plan());
}

}  // namespace sutgsf
