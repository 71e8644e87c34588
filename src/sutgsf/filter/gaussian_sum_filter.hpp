#pragma once

#include "sutgsf/filter/posterior.hpp"
#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// The cycle, shared by both methods and by any number of ranks.
class GaussianSumFilter {
 public:
  /// Collective. The system and the team must outlive the filter, and the system must be valid.
  GaussianSumFilter(System& system, const Settings& settings, Team& team, std::unique_ptr<SpreadSolver> spread_solver);

  /// Forecasts to `time` and updates with `values`, in which NaN marks a missing one. Collective: the root's
  /// arguments count, and every rank gets the estimate or the same exception.
  const Estimate& assimilate(double time, ConstSpan values, ConstSpan error_scales = {});

  /// Collective. Shows the forecast at each of the root's rising times, and leaves the filter as it was.
  void forecast(Vector times, const std::function<void(const Estimate&)>& show);

  /// On the root, between cycles: writes all that the next cycles depend on, whatever the ranks.
  void save(Packet& packet) { transfer(packet); }
  /// Collective. Reads that back into a new filter of the same problem; the root alone has a packet.
  void restore(Packet* packet);
  /// Of the estimate; nothing while the prior has no time yet.
  std::optional<double> time() const { return time_; }

  /// Null but on the root of a filter that smooths.
  Smoother* smoother() { return posterior_ ? posterior_->smoother() : nullptr; }

  const PhaseClock& clock() const { return clock_; }

 private:
  void transfer(Packet& packet);
  void replay(const std::vector<Interval>& carried);
  void read_observation(double time, ConstSpan values, ConstSpan error_scales);
  void advance_to(double time, const Observation& observation);
  void cycle(const Interval& interval, const Observation& observation);
  void reduce_on_root(FunctionRef<> reduce, bool& again);
  void run_component(const Interval& interval, const Observation& observation, Index component);

  Settings settings_;
  PhaseClock clock_;
  std::unique_ptr<SpreadSolver> spread_solver_;
  Context context_;
  Team& team_;
  std::unique_ptr<ComponentFilter> component_filter_;
  /// On the root alone.
  std::unique_ptr<Posterior> posterior_;

  std::optional<double> time_;
  Index cycles_ = 0;
  Index ticks_ = 0;
  bool noisy_ = false;
  /// The intervals since the last split, through which the published method has carried its sigma points.
  std::vector<Interval> carried_;
  bool broken_ = false;
  Observation observation_;
  Components components_;
  Pool<Outcome> outcomes_;
  Estimate estimate_;
};

}  // namespace sutgsf
