#pragma once

#include "sutgsf/study/run/feed.hpp"

namespace sutgsf {

/// Simulates a truth with the case's own model and noises, and observes it.
///
/// The truth is a draw from the prior, but an estimated parameter that `[model.parameters]` lists has that value.
/// The prior moves with the truth through the spin-up, so that the filter's first error is still a draw from it.
class Twin final : public Feed {
 public:
  /// With `saved`, it goes on from a checkpoint, and leaves the prior alone.
  Twin(Case& twin_case, const TwinPlan& plan, Packet* saved);

  bool next(Row& row) override;
  Index times() const override { return plan_.cycles; }
  void save(Packet& packet) override;

 private:
  void spin_up();
  void observe_tracks(Row& row);
  void advance(double from, double to, Index cycle);
  void replace_prior_by_ensemble();

  Case& case_;
  System& system_;
  TwinPlan plan_;
  std::int64_t seed_;
  bool noisy_;
  Vector truth_;
  Index cycle_ = 0;
};

}  // namespace sutgsf
