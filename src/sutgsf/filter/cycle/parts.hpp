#pragma once

#include "sutgsf/filter/exchange/exchange.hpp"
#include "sutgsf/filter/mixture/earlier_columns.hpp"
#include "sutgsf/filter/mixture/inflation.hpp"
#include "sutgsf/filter/mixture/reducer.hpp"
#include "sutgsf/filter/plan/planner.hpp"
#include "sutgsf/filter/recovery/recovery.hpp"

namespace sutgsf {

/// Owns what a Context on whole states refers to. The system must outlive it.
struct Foundation {
  Foundation(System& system, const Settings& chosen, std::unique_ptr<Solver> own_solver)
      : settings(chosen),
        mechanisms(choose_mechanisms(system, settings)),
        solver(std::move(own_solver)),
        all_rows(system.states),
        whole{system, system, all_rows, settings, mechanisms, clock, group, rules, *solver, scratch} {}
  Foundation(const Foundation&) = delete;
  Foundation& operator=(const Foundation&) = delete;

  const Settings settings;
  const Mechanisms mechanisms;
  std::unique_ptr<Solver> solver;
  Rows all_rows;
  PhaseClock clock;
  Peers group;
  SigmaRules rules;
  Matrix scratch;
  Context whole;
};

/// One variant behind each seam, chosen once from the settings. Making it communicates nothing, and allocates
/// nothing of the state's size.
struct Parts : Foundation {
  /// The team must outlive it too.
  Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver);

  std::unique_ptr<Merger> make_merger() const;

  std::unique_ptr<Planner> planner;
  std::unique_ptr<Recovery> recovery;
  std::unique_ptr<Exchange> exchange;
  /// The context of the steps that merge.
  const Context& context;
  std::unique_ptr<Reducer> reducer;
  Inflation inflation;
  EarlierColumns earlier;
};

}  // namespace sutgsf
