#pragma once

#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/layout/team.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Knows which rank holds what, and has the messages of a cycle: from where the estimate lies to the owners of the
/// components, and back. Every call that communicates throws the same exception on all ranks.
class Exchange {
 public:
  using Work = FunctionRef<ComponentFilter&, const Task&, Outcome&>;
  using MakeSet = std::function<ObservationSet(const ObservationList&, Range)>;

  virtual ~Exchange() = default;

  /// The context of the steps between the components' updates and the next split. Its rows are known after `connect`.
  virtual const Context& merging() const = 0;
  /// Whether this rank takes part in those steps.
  virtual bool merges() const = 0;

  /// Collective: forms the groups, and sets what the sizes say of this rank.
  virtual void connect(Sizes& sizes) = 0;
  /// Collective. It is called ahead of the first cycle on a network, so that its faults show at once.
  virtual void prepare(const std::shared_ptr<const Network>& network) = 0;
  /// Reserves the owners' buffers, and turns the sizes into those for merging. With `own_roots` each component may have
  /// a root of its own. `spare` is a second place for outcomes on the ranks that merge, or null.
  virtual OutcomeShape reserve(Reservation& room, Sizes& sizes, bool own_roots, Outcomes* spare) = 0;

  /// Every rank gets what a step needs of the leader's row, which must outlive the cycle. Throws InputError.
  virtual void share_row(ObservationSet& row, double time, ConstSpan values, ConstSpan error_scales) = 0;
  /// Every rank gets what a step needs of these entries of the leader's list, as the set that `to_set` makes of them.
  virtual ObservationSet share_list(const ObservationList& list, Range entries, const MakeSet& to_set) = 0;
  /// Runs work on the ranks that merge.
  virtual void on_merging(FunctionRef<> work) = 0;
  /// The ranks that merge run `split`, and the owners get their components and the plan.
  virtual void broadcast(FunctionRef<Split&> split, Plan& plan) = 0;
  /// Each rank works on its own components, and the outcomes go to be merged. A failure stays in its outcome.
  virtual void on_owners(const Step& step, const Plan& plan, Work work) = 0;
  /// The ranks that merge work on the outcomes. Then every rank has their `done` and their estimate. In bands it has
  /// only its own rows of that, unless the workload wants the whole.
  virtual void on_outcomes(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work) = 0;

 protected:
  static Task task_of(const Step& step, const Plan& plan, Index component, const Split& split, Index row);
  /// Collective among the context's bands.
  static void run_component(const Context& context, ComponentFilter& filter, const Task& task, Outcome& outcome,
                            Work work);
  /// Outcomes that are to be `weighed` also get room for the weights by state.
  static void reserve_outcomes(const Context& context, Reservation& room, Outcomes& outcomes, Range components,
                               const Sizes& sizes, const OutcomeShape& shape, bool weighed);
  static Index points_of(const Context& context, const Sizes& sizes);
};

/// Every rank holds whole states, and the leader merges.
std::unique_ptr<Exchange> make_gathered_exchange(const Context& whole, Team& team);

/// The filter that the settings and the mechanisms ask for.
std::unique_ptr<ComponentFilter> make_component_filter(const Context& context);

}  // namespace sutgsf
