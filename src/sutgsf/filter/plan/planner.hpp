#pragma once

#include <memory>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/filter/setup/mechanisms.hpp"

namespace sutgsf {

/// What an analysis has shown of the problem.
struct CycleStatistics {
  /// The logarithm of the factor by which it shrank a state's variance, on average over the states.
  double variance_reduction = 0;
  /// The means over the components of Curvature::mean_share, Curvature::excess_share and the passes.
  double curvature_share = 0;
  double excess_share = 0;
  double passes = 0;
  /// Whether any component had to narrow its sigma points.
  bool narrowed = false;
  /// Whether the model or the operator has ever shown curvature.
  bool curved = false;
  /// The directions that held nearly all of the variance in the last truncation, or 0 where there was none.
  Index needed_rank = 0;
};

/// Chooses each cycle's plan, on the ranks that merge. This class keeps the case's settings, unless the sigma points
/// turn out to overstate the curvature.
class Planner {
 public:
  /// Both arguments must outlive it.
  Planner(const Settings& settings, const Mechanisms& mechanisms)
      : given_(settings), mechanisms_(mechanisms), plan_(settings.plan()) {}
  virtual ~Planner() = default;

  const Plan& plan() const { return plan_; }
  /// Sets the representation error of the first analyses, where the prior's truncation has `lost` this share of its
  /// variance. `reduced` says that there are fewer directions than states.
  void set_start_up_errors(double lost, bool reduced);
  /// Called before the first attempt at a cycle that covers this share of the time between two records.
  virtual void begin(double /*share*/) {}
  /// Called after every attempt, with its model runs, each of which counts as that share of a run.
  virtual void spend(double /*runs*/) {}
  /// Whether a cycle that has not failed may be tried again.
  virtual bool affords_retry() const { return true; }
  /// Called after an analysis, and before its truncation.
  virtual void learn(const CycleStatistics& statistics);
  virtual void transfer(Packet& packet) { packet(plan_, excessive_cycles_); }

 protected:
  const Settings& given() const { return given_; }
  Plan& next() { return plan_; }

 private:
  const Settings& given_;
  const Mechanisms& mechanisms_;
  Plan plan_;
  /// The analyses in a row that have not taken back what the centre's weight added.
  Index excessive_cycles_ = 0;
};

/// Chooses every open setting, so that the model's runs stay within Options::model_runs on average.
std::unique_ptr<Planner> make_budget_planner(const System& system, const Settings& settings,
                                             const Mechanisms& mechanisms);

}  // namespace sutgsf
