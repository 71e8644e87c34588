#include "sutgsf/filter/cycle.hpp"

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
    const std::optional<Verdict> verdict = parts_.recovery->judge(step.observations, outcomes, statistics);
    if (!verdict) return;
    // Merge.  x = sum_s beta_s x_s,  P = sum_s beta_s (P_s + (x_s - x)(x_s - x)')
    reducer.merge(outcomes, estimate);
    // Truncate.  S = [sigma_1 e_1, ..., sigma_l e_l], from the leading eigenpairs (sigma^2, e) of P
    reducer.truncate(step, outcomes, estimate.diagnostics);

    report_.add(step, outcomes, *verdict, estimate);
    estimate.diagnostics.inflation = parts_.inflation.follow(step, reducer.branches(), verdict->statistics);
    done = true;
  });
  return done;
}

void Cycle::split(const Step& step) {
  exchange_.broadcast([&](Split& parts) {
    const Widening widening = parts_.inflation.widening(step, parts_.recovery->widening());
    parts_.reducer->split(widening, parts);
    report_.lend_past(widening, parts);
  });
}

void Cycle::preview(const Step& step, Estimate& estimate) {
  split(step);
  exchange_.on_owners(
      step, [&](ComponentFilter& filter, const Task& task, Outcome& outcome) { filter.preview(task, outcome); });
  bool unused = false;
  exchange_.on_outcomes(unused, estimate, [&](Outcomes& outcomes) {
    Report::count_effort(outcomes, estimate.diagnostics);
    report_.describe_prediction(step.observations, list_branches(outcomes, false, branches_), estimate);
  });
}

InnovationStatistics Cycle::weigh(const Step& step, Outcomes& outcomes, Estimate& estimate) {
  const auto scope = parts_.clock.enter(Phase::weigh);
  Report::count_effort(outcomes, estimate.diagnostics);
  list_branches(outcomes, false, branches_);
  if (step.predicts && parts_.recovery->widening() == 1)
    report_.describe_prediction(step.observations, branches_, estimate);
  return sutgsf::weigh(branches_, parts_.context.rows, sums_);
}

void Cycle::reserve(Reservation& room, Sizes sizes) {
  const OutcomeShape shape = exchange_.reserve(room, sizes, sizes.mixture_prior || parts_.reducer->keeps_modes(),
                                               parts_.recovery->spare_outcomes());
  parts_.reducer->reserve(room, sizes, shape);
  if (sizes.leader) parts_.inflation.reserve(room, sizes.states);
  report_.reserve(room, sizes, shape);
}

void Cycle::transfer(Packet& packet) {
  packet(*parts_.reducer);
  parts_.inflation.transfer(packet, parts_.context.rows);
  packet(*parts_.recovery, report_);
}

}  // namespace sutgsf
