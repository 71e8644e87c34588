#pragma once

#include "sutgsf/filter/cycle/report.hpp"

namespace sutgsf {

/// The six steps, shared by every method and by any number of ranks.
class Cycle {
 public:
  /// As cheap as its Parts, so that one can be made just to count its memory.
  Cycle(System& system, const Settings& settings, Team& team, std::unique_ptr<Solver> solver)
      : parts_(system, settings, team, std::move(solver)), exchange_(*parts_.exchange), report_(parts_) {}

  /// Collective. False where recovery wants another attempt.
  [[nodiscard]] bool attempt(const Step& step, Estimate& estimate);

  /// Collective, for a step that observes nothing: predicts its network, and leaves the estimate between cycles as it
  /// is.
  void preview(const Step& step, Estimate& estimate);

  void reserve(Reservation& room, Sizes sizes);
  Parts& parts() { return parts_; }
  const Parts& parts() const { return parts_; }
  Report& report() { return report_; }
  /// On the ranks that merge: all that is carried between cycles, but for the smoother.
  void transfer(Packet& packet);

 private:
  void split(const Step& step);
  void lend_earlier_columns(const Step& step, Split& parts);
  void count_effort(const Step& step, Outcomes& outcomes, Diagnostics& diagnostics);
  /// Whether there is to be another attempt, from nearer the last forecast.
  bool retreat(const Outcomes& outcomes, Diagnostics& diagnostics);
  /// Lets the planner choose the truncation's rank and the next cycle's settings.
  InflationBasis review(const Step& step, const Outcomes& outcomes);
  InnovationStatistics weigh(const Step& step, Outcomes& outcomes, Estimate& estimate);

  Parts parts_;
  Exchange& exchange_;
  Report report_;
  std::vector<Branch*> branches_;
  Vector sums_;
  /// Between a cycle's first attempt and its end.
  bool begun_ = false;
  int retreats_ = 0;
};

}  // namespace sutgsf
