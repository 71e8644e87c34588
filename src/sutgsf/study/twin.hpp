#pragma once

#include "sutgsf/study/feed.hpp"

namespace sutgsf {

/// Simulates a truth with the case's own model and noises, and observes it.
///
/// The truth is a draw from the prior. The prior moves with the truth through the spin-up, so that the filter
/// starts with an error that is still a draw from it.
class Twin final : public Feed {
 public:
  Twin(System& system, const TwinPlan& plan, std::int64_t seed);

  bool next(Row& row) override;
  Index times() const override { return plan_.cycles; }

 private:
  void advance(double from, double to, Index cycle);
  void replace_prior_by_ensemble();
  double time_of(Index cycle) const;

  System& system_;
  TwinPlan plan_;
  std::int64_t seed_;
  bool noisy_;
  Vector truth_;
  Index cycle_ = 0;
};

}  // namespace sutgsf
