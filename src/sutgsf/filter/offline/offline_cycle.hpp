#pragma once

#include "sutgsf/filter/bands/band.hpp"
#include "sutgsf/filter/cycle/list_progress.hpp"
#include "sutgsf/filter/cycle/parts.hpp"
#include "sutgsf/filter/cycle/report.hpp"

namespace sutgsf {

/// A cycle whose forecast was read from files. The members are the simplex points of one or more components, and go
/// through the same analysis, weights, merge, truncation and split as a run's components do. Each rank holds a band of
/// them, and turns it into roots and back in place, so that it keeps one copy. Making it and `analyse` are collective.
class OfflineCycle {
 public:
  /// The components have these weights, and equal shares of consecutive members. The bands are cut by the work that the
  /// leader's list makes. All arguments but the weights must outlive it.
  OfflineCycle(System& system, const Settings& settings, const ObservationList& list, Vector weights, Index members,
               Peers& peers);

  Rows& rows() { return band_->context().rows; }
  /// A matrix for each of those components, with a row for each of the band's states and a column for each member. The
  /// caller fills them before `analyse`. Afterwards they hold the new members in their order, with NaN in a row that
  /// has not changed.
  std::span<Matrix> members() { return members_; }

  /// Each rank gets its rows of the estimate and of its increment, and the leader the rest. Returns the weights of the
  /// new members' components. Throws RunError.
  Vector analyse(Estimate& estimate, Vector& increment);

 private:
  void update_components(Report& report, Estimate& estimate);
  /// Gives the leader the branches' results by observation.
  void collect(const Step& step);

  Foundation foundation_;
  Peers& peers_;
  ListProgress progress_;
  Vector weights_;
  std::unique_ptr<Band> band_;
  /// This rank's excerpt of the list, and its band's part of that.
  ObservationSet observations_, own_observations_;
  std::vector<Matrix> members_;
  Outcomes outcomes_;
  std::vector<Branch*> branches_;
  /// The forecast's mean. With one component also its standard deviation, or NaN where a member is beyond a bound.
  Vector forecast_mean_, forecast_std_;
};

}  // namespace sutgsf
