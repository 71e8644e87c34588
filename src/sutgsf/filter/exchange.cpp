#include "sutgsf/filter/exchange.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

auto outcome_of(const Sizes& sizes, const OutcomeShape& shape, bool with_roots) {
  const auto reserve_branch = [&sizes, &shape, with_roots](Reservation& room, Branch& branch) {
    branch.reserve(room, sizes.states, with_roots ? shape.columns : 0);
    if (shape.with_start) branch.start.reserve(room, sizes.states, shape.columns);
    if (shape.with_learned) room.lists(sizes.states, branch.learned);
    if (shape.local) room.lists(sizes.states, branch.local_log_likelihood);
    if (shape.local && sizes.leader && sizes.components * shape.branches > 1)
      room.lists(sizes.states, branch.local_weight);
    if (sizes.independent_errors) room.lists(sizes.observations, branch.outlier_probability);
  };
  return [&shape, reserve_branch](Reservation& room, Outcome& outcome) {
    room.each(outcome.branches, {0, shape.branches}, reserve_branch);
  };
}

}  // namespace

void Exchange::reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape, bool own_roots,
                       Outcomes* spare) {
  const auto split = [&](Reservation& each, Split& parts) {
    parts.reserve(each, sizes.components, own_roots ? sizes.components : 1, sizes.states, sizes.directions);
  };
  const auto own = outcome_of(sizes, shape, true);
  const auto gathered = outcome_of(sizes, shape, context_.solver.gathers_roots());
  split(room, split_);
  for (Outcomes* outcomes : {&outcomes_, sizes.leader && !sizes.linear() ? spare : nullptr}) {
    if (outcomes == nullptr) continue;
    room.each(*outcomes, sizes.own, own);
    if (sizes.leader) room.each(*outcomes, {sizes.own.end(), sizes.components - sizes.own.end()}, gathered);
  }
  if (sizes.ranks == 1) return;
  // The team's packets grow to the longest message of each kind. A group passes two shares around its ring.
  const double groups = static_cast<double>(sizes.components) / sizes.ranks;
  room.add(Packet::growth * (Reservation::bytes_of<Split>(split) +
                             (sizes.components > 1 ? Reservation::bytes_of<Outcome>(gathered) : 0) +
                             (groups < 1 ? 2 * groups * Reservation::bytes_of<Outcome>(own) : 0)));
}

void Exchange::broadcast(FunctionRef<Split&> split) {
  context_.team.from_leader([&] { split(split_); }, split_);
}

void Exchange::on_owners(const Step& step, FunctionRef<const Task&, Outcome&> work) {
  outcomes_.resize(split_.size());
  const Range own = context_.team.assign(split_.size());
  for (Index c = own.first; c < own.end(); ++c) {
    const ConstSpan past = split_.past_root.rows() > 0 ? split_.past_centres.row(c) : Span();
    run_component({step, c, split_.weights[c], split_.centres.row(c), split_.root(c), past, split_.past_root},
                  outcomes_[c], work);
  }
  context_.team.gather(outcomes_, context_.solver.gathers_roots());
}

void Exchange::run_component(const Task& task, Outcome& outcome, FunctionRef<const Task&, Outcome&> work) {
  const auto scope = context_.clock.enter(Phase::update);
  outcome.clear();
  try {
    work(task, outcome);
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
  const auto exchanging = context_.clock.enter(Phase::communicate);
  context_.team.group().finish(outcome);
  if (outcome.failed()) outcome.branches.clear();
}

void Exchange::on_leader(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work) {
  if (!context_.team.is_leader()) context_.solver.serve(outcomes_);
  const auto work_and_release = [&] {
    const Failure failure = Failure::of([&] { work(outcomes_); });
    context_.solver.release();
    failure.throw_if_any();
  };
  context_.team.from_leader(work_and_release, done, estimate);
}

}  // namespace sutgsf
