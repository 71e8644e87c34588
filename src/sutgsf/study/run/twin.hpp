#pragma once

#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/truth.hpp"

namespace sutgsf {

/// Simulates a truth with the case's own model and noises, and observes it.
///
/// The truth is a draw from the prior, but an estimated parameter that `[model.parameters]` lists has that value.
/// The prior moves with the truth through the spin-up, so that the filter's first error is still a draw from it.
class Twin final : public Feed {
 public:
  /// Collective. In `resuming` it leaves the prior alone.
  Twin(Case& twin_case, const TwinPlan& plan, Team& team, bool resuming);

  bool next(Row& row) override;
  Index times() const override { return plan_.cycles; }
  void transfer(Packet& packet) override;

 private:
  void draw_truth();
  void spin_up();
  void replace_prior_by_ensemble();
  /// By state, of values by row. A rank may ask for its own states alone.
  Lazy<double> by_state(Vector own) const;
  void observe_tracks(Row& row);
  void observe_network(Row& row);
  /// Collective. Fills a piece of the row from the ranks that have its values.
  void fill(Peers& peers, Range piece, Span values) const;

  Case& case_;
  System& system_;
  Team& team_;
  TwinPlan plan_;
  std::int64_t seed_;
  Truth truth_;
  BandTransfer transfer_;
  /// Of Truth::observed.
  Vector values_;
  Index cycle_ = 0;
};

}  // namespace sutgsf
