#include "sutgsf/filter/exchange/exchange.hpp"

#include <fmt/format.h>

namespace sutgsf {

namespace {

/// Collective among the bands. Its message helps to tell an estimate that has run away from a model that fails on a
/// sound one.
std::string describe_start(const Context& context, const Task& task, const Effort& effort) {
  std::array<double, 2> largest{};
  for (Index i = 0; i < task.root.rows(); ++i) {
    largest[0] = std::max(largest[0], std::abs(task.centre[i]));
    largest[1] = std::max(largest[1], std::sqrt(squared_norm(task.root.row(i))));
  }
  context.rows.peers().largest(largest);
  return fmt::format(
      "It started from states of up to {:.3g} in size, with deviations of up to {:.3g}{}. If the model should bear "
      "those, "
      "lower model.dt or give the states their bounds. If they are far too large, the filter had lost the truth: {}",
      largest[0], largest[1], effort.narrowed > 0 ? ", and closer points did not help" : "",
      context.settings.published()  ? "use filter.method = \"square-root\""
      : context.settings.model_runs ? "raise filter.model_runs"
                                    : "set filter.model_runs, and leave out the rank, passes and inflation");
}

}  // namespace

Task Exchange::task_of(const Step& step, const Plan& plan, Index component, const Split& split, Index row) {
  Task task{step, plan, component, split.weights[row], split.centres.row(row), split.root(row)};
  if (split.past_times > 0) task.past_centre = split.past_centres.row(row);
  task.past_root = split.past_root;
  task.earlier = split.earlier;
  return task;
}

void Exchange::run_component(const Context& context, ComponentFilter& filter, const Task& task, Outcome& outcome,
                             Work work) {
  const auto scope = context.clock.enter(Phase::update);
  outcome.clear();
  try {
    (context.rows.banded() ? context.rows.peers() : context.group).together([&] {
      work(filter, task, outcome);
      for (const Branch& branch : outcome.branches) branch.require_finite();
    });
  } catch (const ComponentFailure& failure) {
    outcome.failure = failure.what() + context.system.model.dynamics->last_words();
    context.rows.peers().together([&] { outcome.circumstances = describe_start(context, task, outcome.effort); });
  } catch (...) {
    outcome.failure = Failure::current().message;
    outcome.fatal = true;
  }
  if (outcome.failed()) outcome.branches.clear();
}

void Exchange::reserve_outcomes(const Context& context, Reservation& room, Outcomes& outcomes, Range components,
                                const Sizes& sizes, const OutcomeShape& shape, bool weighed) {
  const auto reserve_branch = [&](Reservation& each, Branch& branch) {
    branch.reserve(each, sizes.states, shape.columns);
    if (context.settings.smoother_lag) branch.past.reserve(each, sizes.states, shape.columns);
    if (context.settings.learns_inflation()) each.lists(sizes.states, branch.variance_reduction);
    if (shape.local && context.settings.automatic_inflation) each(branch.local_scores, sizes.states, 2);
    if (context.mechanisms.retreats > 0) each.lists(sizes.states, branch.forecast_mean);
    if (shape.local) each.lists(sizes.states, branch.local_log_likelihood);
    if (shape.local && weighed && sizes.components * shape.branches > 1) each.lists(sizes.states, branch.local_weight);
    if (sizes.independent_errors) each.lists(sizes.observations, branch.outlier_probability);
  };
  room.each(outcomes, components, [&](Reservation& each, Outcome& outcome) {
    each.each(outcome.branches, {0, shape.branches}, reserve_branch);
  });
}

Index Exchange::points_of(const Context& context, const Sizes& sizes) {
  return sizes.linear() ? sizes.directions + 1 : context.largest_rule().points(sizes.directions);
}

}  // namespace sutgsf
