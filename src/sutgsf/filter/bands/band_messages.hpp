#pragma once

#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Moves rows between the narrow bands of all components, in which every rank merges, and the bands of one group's
/// components. Each call is collective among all ranks, and one all-to-all.
class BandMessages {
 public:
  /// The narrow bands, whose peers are all ranks. Both must outlive it.
  BandMessages(Rows& narrow, const Groups& groups) : narrow_(narrow), groups_(groups) {}

  /// Tells all ranks the places of this one's band.
  void publish(Range places);
  /// Of so many in all. None where this rank has no band.
  Range components_on(int rank, Index all) const;

  /// `own` gets this rank's components, from its first row on.
  void deal(const Split& narrow, Split& own);
  /// From this rank's outcomes to a narrow band of all. The leader also gets what is by observation.
  void collect(Outcomes& own, const ObservationSet& own_set, const Step& step, Outcomes& all);

  /// On one rank alone, that last part is all that is needed.
  void gather_by_observation(Outcomes& own, const ObservationSet& own_set, const Step& step, Outcomes& all);

 private:
  /// Of a branch's arrays by state.
  struct Shape {
    Index columns = 0;
    /// How many times over its start has the states.
    Index starts = 0;
    bool learned = false;
    Index surprises = 0;
    bool forecast_mean = false;
  };

  Peers& world() { return narrow_.peers(); }
  void send(int peer, Range theirs, Range own, ConstView rows);
  void receive(int peer, Range theirs, Range own, View rows);
  void share_figures(Outcomes& own, Outcomes& all);

  Rows& narrow_;
  const Groups& groups_;
  /// By rank.
  std::vector<Range> bands_;
};

}  // namespace sutgsf
