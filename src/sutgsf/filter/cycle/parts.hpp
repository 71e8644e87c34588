#pragma once

#include "sutgsf/filter/exchange/exchange.hpp"
#include "sutgsf/filter/mixture/earlier_columns.hpp"
#include "sutgsf/filter/mixture/inflation.hpp"
#include "sutgsf/filter/mixture/reducer.hpp"
#include "sutgsf/filter/plan/planner.hpp"

namespace sutgsf {

/// One variant behind each seam, chosen once from the settings. Making it communicates nothing, and allocates
/// nothing of the state's size.
struct Parts {
  /// The system and the team must outlive it.
  Parts(System& system, const Settings& chosen, Team& team, std::unique_ptr<Solver> own_solver);
  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;

  std::unique_ptr<Merger> make_merger() const;

  /// As the planner has them for the present cycle.
  Settings settings;
  std::unique_ptr<Planner> planner;
  PhaseClock clock;
  std::unique_ptr<Solver> solver;
  std::unique_ptr<SigmaRule> rule;
  std::unique_ptr<Recovery> recovery;
  Rows all_rows;
  Peers group;
  Matrix scratch;
  std::unique_ptr<Exchange> exchange;
  /// Of the steps that merge.
  const Context& context;
  std::unique_ptr<Reducer> reducer;
  Inflation inflation;
  EarlierColumns earlier;
};

}  // namespace sutgsf
