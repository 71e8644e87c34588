#include "sutgsf/filter/cycle/cycle.hpp"

#include "sutgsf/filter/mixture/weigh.hpp"

namespace sutgsf {

bool Cycle::attempt(const Step& step, Estimate& estimate) {
  Reducer& reducer = *parts_.reducer;

  // Split.  N(x, (1 + delta)^2 S S')  ~  sum_i b_i N(Z_i, S_2 S_2')
  const Plan plan = split(step);

  exchange_.on_owners(step, plan, [&](ComponentFilter& filter, const Task& task, Outcome& outcome) {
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
    const InflationBasis basis = review(step, plan, outcomes);
    // Truncate.  S = [sigma_1 e_1, ..., sigma_l e_l], from the leading eigenpairs (sigma^2, e) of P
    reducer.truncate(step, parts_.planner->plan(), outcomes, estimate.diagnostics);

    report(step, outcomes, *verdict, estimate);
    estimate.diagnostics.inflation =
        parts_.inflation.follow(step, reducer.branches(), verdict->statistics, basis, parts_.context.rows);
    done = true;
    begun_ = false;
    retreats_ = 0;
  });
  return done;
}

Plan Cycle::split(const Step& step) {
  Plan plan;
  const auto make_parts = [&](Split& parts) {
    if (!std::exchange(begun_, true)) parts_.planner->begin(step.interval.steps > 0 ? step.share : 0);
    plan = parts_.planner->plan();
    const Widening widening = parts_.inflation.widening(step, parts_.recovery->widening());
    parts_.reducer->split(plan, widening, parts);
    parts.past_root.resize(0, 0);
    parts.past_times = 0;
    if (smoother_ && !smoother_paused_) smoother_->add_past(plan, widening, parts);
    add_earlier_columns(step, plan, parts);
  };
  exchange_.broadcast(make_parts, plan);
  return plan;
}

void Cycle::report(const Step& step, Outcomes& outcomes, const Verdict& verdict, Estimate& estimate) {
  const auto scope = parts_.clock.enter(Phase::merge);
  const Reducer& reducer = *parts_.reducer;
  estimate.diagnostics.widened += verdict.widening > 1 ? 1 : 0;
  report_.describe_analysis(step, parts_.planner->plan(), outcomes, verdict.statistics, estimate);
  if (!smoother_ || smoother_paused_) return;
  smoother_->add(reducer.branches(), parts_.inflation.widening(step, verdict.widening), reducer.mean(),
                 reducer.variance());
  smoother_->set_truncated(reducer.mixture());
}

void Cycle::preview(const Step& step, Estimate& estimate) {
  exchange_.on_owners(step, split(step), [&](ComponentFilter& filter, const Task& task, Outcome& outcome) {
    filter.forecast(task, outcome);
    filter.update(task, outcome);
    filter.keep_forecast(task);
  });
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

// Every attempt counts, kept or not. Under a budget, a run through a part of the time between two records counts as
// that part of a run.
void Cycle::count_effort(const Step& step, Outcomes& outcomes, Diagnostics& diagnostics) {
  for (Outcome& outcome : outcomes) {
    if (parts_.settings.model_runs) outcome.effort.model_runs *= step.share;
    parts_.planner->spend(outcome.effort.model_runs);
    diagnostics.model_runs += outcome.effort.model_runs;
    diagnostics.narrowed += static_cast<double>(outcome.effort.narrowed);
    diagnostics.damped += static_cast<double>(outcome.effort.damped);
    diagnostics.widened += outcome.effort.widened;
  }
}

// An update is linear, and a large one can leave a state that the model would never reach, and cannot bear.
bool Cycle::retreat(const Outcomes& outcomes, Diagnostics& diagnostics) {
  const int most = parts_.mechanisms.retreats;
  if (retreats_ == most || parts_.recovery->widening() > 1 || !std::ranges::all_of(outcomes, &Outcome::failed) ||
      std::ranges::any_of(outcomes, &Outcome::fatal) || !parts_.reducer->retreat(retreats_ + 1 == most ? 1 : 0.5))
    return false;
  ++retreats_;
  diagnostics.dropped += static_cast<double>(outcomes.size());
  return true;
}

// The earlier correlations are not used while the start-up errors last, nor where the equivalents are no linear
// function of the states at the cycle's end.
void Cycle::add_earlier_columns(const Step& step, const Plan& plan, Split& parts) {
  const Network& network = *step.observations.network;
  parts.earlier.resize(0, 0);
  if (parts_.mechanisms.earlier_share == 0 || step.observations.empty()) return;
  if (parts_.earlier.root().cols() > 0 && plan.representation_error == 0 && network.is_linear() &&
      network.times.empty())
    parts.earlier = parts_.earlier.root();
  if (retreats_ == 0)
    parts_.earlier.add(parts_.reducer->mixture()[0].root, 1 / parts_.settings.earlier_cycles,
                       Random(parts_.settings.seed, Stream::rotation, {step.cycle_number, -1}));
}

InflationBasis Cycle::review(const Step& step, const Plan& plan, const Outcomes& outcomes) {
  const Settings& settings = parts_.settings;
  if (step.observations.empty()) return {};
  CycleStatistics statistics{.curved = parts_.recovery->has_detected_curvature(),
                             .needed_rank = parts_.reducer->needed_rank()};
  const auto alive = static_cast<double>(outcomes.size() - std::ranges::count_if(outcomes, &Outcome::failed));
  for (const Outcome& outcome : outcomes) {
    statistics.narrowed = statistics.narrowed || outcome.effort.narrowed > 0;
    if (outcome.failed()) continue;
    statistics.curvature_share += outcome.curvature.mean_share / alive;
    statistics.excess_share += outcome.curvature.excess_share / alive;
    statistics.passes += static_cast<double>(outcome.effort.passes) / alive;
  }
  if (settings.model_runs)
    statistics.variance_reduction = mean_variance_reduction(parts_.reducer->branches(), parts_.context.rows);
  parts_.planner->learn(statistics);

  const Index rank = parts_.reducer->mixture()[0].root.cols();
  InflationBasis basis{.directions = rank,
                       .reduced = rank < parts_.context.whole.states,
                       .first_order = parts_.rules[plan.points].is_first_order(),
                       .local = settings.localization.has_value()};
  // A single pass of first-order points could never show that the problem is curved.
  const bool undecided =
      basis.first_order && (settings.model_runs ? *settings.model_runs <= rank + 1 : plan.passes == 1);
  basis.needless = statistics.narrowed || (!basis.reduced && !statistics.curved && !undecided);
  return basis;
}

void Cycle::reserve(Reservation& room, Sizes sizes) {
  const OutcomeShape shape = exchange_.reserve(room, sizes, sizes.mixture_prior || parts_.settings.keeps_modes(),
                                               parts_.recovery->spare_outcomes());
  parts_.reducer->reserve(room, sizes, shape);
  if (sizes.leader && parts_.mechanisms.earlier_share > 0) {
    parts_.earlier.reserve(room, sizes.states, sizes.directions);
    room.add(Matrix::bytes_for(sizes.states, sizes.directions) *
             static_cast<double>(sizes.ranks > 1 ? 1 + sizes.components : 1));
  }
  if (sizes.leader) parts_.inflation.reserve(room, sizes.states);
  if (smoother_ && sizes.leader) smoother_->reserve(room, sizes, shape);
  report_.reserve(room, sizes, shape);
}

void Cycle::transfer(Packet& packet) {
  packet(*parts_.reducer);
  parts_.inflation.transfer(packet, parts_.context.rows);
  packet(*parts_.recovery, report_);
  packet.format() >= 2 ? packet(*parts_.planner) : parts_.planner->set_start_up_errors(0, false);
  if (parts_.mechanisms.earlier_share > 0) parts_.earlier.transfer(packet, parts_.context.rows);
}

}  // namespace sutgsf
