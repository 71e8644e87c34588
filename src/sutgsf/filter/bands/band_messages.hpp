#pragma once

#include "sutgsf/filter/core/outcome.hpp"
#include "sutgsf/filter/core/task.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Moves rows between the narrow bands of all components, in which every rank merges, and the bands of one group's
/// components. Each call is collective among all ranks, and one all-to-all.
class BandMessages {
 public:
  /// The peers of the narrow band are all ranks. Both arguments must outlive it.
  BandMessages(Rows& narrow, const Groups& groups) : narrow_(narrow), groups_(groups) {}

  /// Tells all ranks the places of this one's band.
  void publish(Range places);
  /// The components that a rank runs, of so many in all. A rank without a band runs none.
  Range components_on(int rank, Index all) const;

  /// Gives `own` this rank's band of its own components, which it numbers from zero.
  void scatter(const Split& narrow, Split& own);
  /// Takes the arrays by state from this rank's own outcomes to a narrow band of all outcomes.
  void collect(Outcomes& own, Outcomes& all);

 private:
  Peers& world() { return narrow_.peers(); }
  void send(int peer, Range theirs, Range own, ConstView rows);
  void receive(int peer, Range theirs, Range own, View rows);
  void share_figures(Outcomes& own, Outcomes& all);

  Rows& narrow_;
  const Groups& groups_;
  /// The places of each rank's band.
  std::vector<Range> bands_;
};

/// Collective. Gives the leader's branches in `all` their arrays by observation, from the `own` outcomes of every band.
/// `components_on` says which of all a peer has. The two lists may be the same.
void gather_by_observation(Peers& peers, Outcomes& own, const ObservationSet& own_set, const Step& step, Outcomes& all,
                           const std::function<Range(int peer)>& components_on);

}  // namespace sutgsf
