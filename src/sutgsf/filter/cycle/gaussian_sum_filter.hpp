#pragma once

#include <deque>

#include "sutgsf/filter/cycle/archive.hpp"
#include "sutgsf/filter/cycle/cycle.hpp"
#include "sutgsf/filter/cycle/list_progress.hpp"

namespace sutgsf {

/// Takes the cycle from one observation time to the next.
class GaussianSumFilter {
 public:
  /// Collective. The system and the team must outlive the filter, and the system must be valid.
  GaussianSumFilter(System& system, const Settings& settings, Team& team, std::unique_ptr<Solver> solver,
                    const Workload& workload = {});

  /// Forecasts to the set's time and updates with it. Collective: every rank gives the same set, and gets the
  /// estimate or the same exception.
  const Estimate& assimilate(const ObservationSet& observations);
  /// The same for a row of the system's own network, in which NaN marks a missing value. Only the leader's arguments
  /// are read.
  const Estimate& assimilate(double time, ConstSpan values, ConstSpan error_scales = {});

  /// The same for a list, whose entries rise in time up to `time`. Only the leader's list is read, and the leader
  /// alone gets the entries' results.
  const Estimate& assimilate(double time, const ObservationList& list);
  /// On the leader, within Team::from_leader: the estimate that was returned or shown last.
  WholeEstimate whole_estimate();

  /// Collective. Shows the forecast at each of the leader's rising times, until `show`, which is collective too,
  /// returns false. It leaves the filter as it was.
  void forecast(Vector times, const std::function<bool(const Estimate&)>& show);

  /// Between cycles, within Team::from_leader: writes all that the next cycles depend on, whatever the ranks.
  void save(Packet& packet) { archive_->transfer(packet); }
  /// Collective. Reads that back into a new filter of the same problem; the leader alone has a packet.
  void restore(Packet* packet);
  /// Throws RunError once a cycle has failed.
  void require_sound() const;
  /// The estimate's time, or nothing while the prior has no time yet.
  std::optional<double> time() const { return time_; }

  /// The way to the smoothed estimates. It is null except on the leader of a filter that smooths.
  Archive* smoother() { return team_.is_leader() && archive_->smooths() ? archive_.get() : nullptr; }

  /// The plan for the next cycle, on the leader.
  Plan plan() const { return cycle_->parts().planner->plan(); }
  const PhaseClock& clock() const { return cycle_->parts().clock; }

 private:
  Exchange& exchange() { return *cycle_->parts().exchange; }
  void mark(double time);
  void transfer(Packet& packet);
  void replay(const std::vector<Interval>& carried);
  void prepare(const std::shared_ptr<const Network>& network);
  /// The one driver of the cycles up to the row's time. The list's entries go to the cycles that they fall in, and the
  /// row to the last cycle unless that has any.
  void advance_to(const ObservationSet& row, ListProgress& list);
  void advance_to(const ObservationSet& row);
  void run_cycle(const Interval& interval, const ObservationSet& row, ListProgress& list, bool last);
  /// Returns the values that pass, on the leader.
  Vector check_background(const Step& step, const ListProgress& list);

  System& system_;
  Team& team_;
  std::unique_ptr<Cycle> cycle_;
  std::unique_ptr<Archive> archive_;

  std::optional<double> time_;
  /// The numbers of observation times and of cycles so far.
  Index times_ = 0;
  Index cycles_ = 0;
  /// The time from the last record to the next.
  double span_ = 0;
  bool noisy_ = false;
  bool estimates_on_all_;
  /// The stretches of process noise that the next cycle is to take together.
  std::vector<Interval> pieces_;
  /// The intervals since the last truncation, through which the published method has carried its sigma points.
  std::vector<Interval> carried_;
  Vector whole_mean_;
  const ObservationList no_list_;
  bool broken_ = false;
  std::shared_ptr<const Network> prepared_;
  ObservationSet row_;
  Estimate estimate_;
  /// The readers of the estimate's mean and of its std.
  std::deque<BandReader> readers_;
};

}  // namespace sutgsf
