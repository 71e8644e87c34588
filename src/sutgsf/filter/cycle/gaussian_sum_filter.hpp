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
  /// The same for a row of the system's own network, in which NaN marks a missing value. The leader's arguments count.
  const Estimate& assimilate(double time, ConstSpan values, ConstSpan error_scales = {});

  /// The same for a list, whose entries rise in time up to `time`. The leader's counts, and it alone gets their
  /// results.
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
  /// Of the estimate; nothing while the prior has no time yet.
  std::optional<double> time() const { return time_; }

  /// Null but on the leader of a filter that smooths.
  Archive* smoother() { return team_.is_leader() && archive_->smooths() ? archive_.get() : nullptr; }

  Plan plan() const { return cycle_->parts().settings.plan(); }
  const PhaseClock& clock() const { return cycle_->parts().clock; }

 private:
  Exchange& exchange() { return *cycle_->parts().exchange; }
  double share_of(const Interval& interval) const { return span_ > 0 ? (interval.to - interval.from) / span_ : 0; }
  void mark(double time);
  void transfer(Packet& packet);
  void replay(const std::vector<Interval>& carried);
  void prepare(const std::shared_ptr<const Network>& network);
  /// Calls `run` for each cycle up to the time, and says which is the last.
  void advance_to(double time, bool observed_at_end, FunctionRef<const Interval&, bool> run);
  void advance_to(const ObservationSet& observations);
  /// Calls `take` with each piece, and the number that follow it.
  void follow_flow(double from, double to, FunctionRef<const Interval&, Index> take);
  void run_listed_cycle(const Interval& interval, ListProgress& progress, bool last);
  void run_cycle(const Interval& interval, const ObservationSet& next, bool arrives);

  System& system_;
  Team& team_;
  std::unique_ptr<Cycle> cycle_;
  std::unique_ptr<Archive> archive_;

  std::optional<double> time_;
  /// Observation times so far, and cycles.
  Index times_ = 0;
  Index ticks_ = 0;
  /// From the last record to the next.
  double span_ = 0;
  bool noisy_ = false;
  bool chains_ = false;
  bool estimates_on_all_;
  /// Those that the next cycle is to take as one.
  std::vector<Interval> pieces_;
  /// The intervals since the last truncation, through which the published method has carried its sigma points.
  std::vector<Interval> carried_;
  Vector boundaries_, whole_mean_;
  bool broken_ = false;
  std::shared_ptr<const Network> prepared_;
  ObservationSet row_;
  Estimate estimate_;
  /// Of its mean and its std.
  std::deque<BandReader> readers_;
};

}  // namespace sutgsf
