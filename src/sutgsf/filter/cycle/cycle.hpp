#pragma once

#include "sutgsf/filter/cycle/parts.hpp"
#include "sutgsf/filter/cycle/report.hpp"
#include "sutgsf/filter/smoother/smoother.hpp"

namespace sutgsf {

/// The six steps, shared by every method and by any number of ranks.
class Cycle {
 public:
  /// Making one is as cheap as making its Parts, so that one can be made just to count its memory.
  Cycle(System& system, const Settings& settings, Team& team, std::unique_ptr<Solver> solver)
      : parts_(system, settings, team, std::move(solver)),
        exchange_(*parts_.exchange),
        report_(parts_.context, *parts_.reducer, settings.report_mixture ? parts_.make_merger() : nullptr),
        smoother_(settings.smoother_lag ? make_smoother(parts_.context) : nullptr) {}

  /// Collective. Returns false where recovery wants another attempt.
  [[nodiscard]] bool attempt(const Step& step, Estimate& estimate);

  /// Collective, for a step that observes nothing: predicts its network, and leaves the estimate between cycles as it
  /// is.
  void preview(const Step& step, Estimate& estimate);

  void reserve(Reservation& room, Sizes sizes);
  Parts& parts() { return parts_; }
  const Parts& parts() const { return parts_; }
  /// Null unless the settings ask for one.
  Smoother* smoother() { return smoother_.get(); }
  /// While it is paused, the smoother learns nothing of the cycles.
  void pause_smoother(bool paused) { smoother_paused_ = paused; }
  /// On the ranks that merge: transfers all that is carried between cycles, but for the smoother.
  void transfer(Packet& packet);

 private:
  /// Returns the cycle's plan, on every rank.
  Plan split(const Step& step);
  void add_earlier_columns(const Step& step, const Plan& plan, Split& parts);
  void count_effort(const Step& step, Outcomes& outcomes, Diagnostics& diagnostics);
  void report(const Step& step, Outcomes& outcomes, const Verdict& verdict, Estimate& estimate);
  /// Whether there is to be another attempt, from nearer the last forecast.
  bool retreat(const Outcomes& outcomes, Diagnostics& diagnostics);
  /// Lets the planner choose the truncation's rank and the next cycle's plan.
  InflationBasis review(const Step& step, const Plan& plan, const Outcomes& outcomes);
  InnovationStatistics weigh(const Step& step, Outcomes& outcomes, Estimate& estimate);

  Parts parts_;
  Exchange& exchange_;
  Report report_;
  std::unique_ptr<Smoother> smoother_;
  bool smoother_paused_ = false;
  std::vector<Branch*> branches_;
  Vector sums_;
  /// Whether a cycle has had its first attempt, and has not ended yet.
  bool begun_ = false;
  int retreats_ = 0;
};

}  // namespace sutgsf
