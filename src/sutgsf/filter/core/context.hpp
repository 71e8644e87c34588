#pragma once

#include "sutgsf/filter/core/outcome.hpp"
#include "sutgsf/filter/core/task.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/filter/setup/mechanisms.hpp"

namespace sutgsf {

class Domains;
class Solver;

/// What every part of one filter shares. The settings and the mechanisms never change; what does is in a task's plan.
struct Context {
  /// In bands, `system` has only the states whose rows are here. `whole` is always what the user gave.
  System& system;
  System& whole;
  Rows& rows;
  const Settings& settings;
  const Mechanisms& mechanisms;
  PhaseClock& clock;
  /// The ranks that run one component together on whole states. Each repeats its whole filter, and they share only
  /// the two parts that cost: the model runs and the local analyses. In bands it is this rank alone.
  Peers& group;
  SigmaRules& rules;
  Solver& solver;
  /// Storage for what lives within one step: whole states on their way through the model, a band's outcome on its way
  /// to be merged, and the stacked root.
  Matrix& scratch;
  /// A band's domains for a local analysis. Null on whole states.
  const Domains* domains = nullptr;

  /// The rule that buffers are sized for. A budget's plan may choose the other.
  SigmaRule& largest_rule() const { return rules[settings.points]; }
  /// The same for one band of the rows.
  Context in_band(System& band, Rows& own, const Domains* own_domains = nullptr) const {
    return {band, whole, own, settings, mechanisms, clock, group, rules, solver, scratch, own_domains};
  }
};

}  // namespace sutgsf
