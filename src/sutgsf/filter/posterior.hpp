#pragma once

#include "sutgsf/filter/method.hpp"
#include "sutgsf/filter/mixture/inflation.hpp"
#include "sutgsf/filter/mixture/runnalls.hpp"
#include "sutgsf/filter/smoother/smoother.hpp"

namespace sutgsf {

/// What the root knows between cycles, and its four steps of a cycle.
class Posterior {
 public:
  /// Starts as the prior.
  explicit Posterior(const Context& context);

  void split(const Interval& interval, Components& components);

  /// Takes the outcomes and sets their branches' weights. Returns true where the truth looks lost and the cycle
  /// should be tried again from a wider split; the likeliest attempt counts. Throws RunError.
  bool weigh(Pool<Outcome>& outcomes, const Observation& observation, Diagnostics& diagnostics);

  void merge(const Observation& observation, Estimate& estimate);
  void truncate(const Interval& interval, const Observation& observation, Estimate& estimate);
  void report_mixture(Estimate& estimate);

  /// Null unless it is asked for.
  Smoother* smoother() { return smoother_.get(); }
  /// While paused, the smoother learns nothing of the cycles.
  void pause_smoother(bool paused) { smoother_paused_ = paused; }
  /// All that is carried between cycles, but for the smoother.
  void transfer(Packet& packet) {
    packet(*reducer_, mixture_, prior_terms_, inflation_, inflation_due_, curved_);
    if (reporter_) packet(*reporter_);
  }

 private:
  void check_failures(const Pool<Outcome>& outcomes) const;
  void swap_with_saved(Pool<Outcome>& outcomes);
  void describe_outcomes(const Observation& observation, Estimate& estimate) const;
  double reduce(Reducer& reducer, Branches branches, Component& component);
  double reduce_each_outcome(Reducer& reducer, Pool<Component>& mixture);
  double reduce_to_modes();

  Context context_;
  std::unique_ptr<Reducer> reducer_;
  Pool<Component> mixture_;
  /// Reports have a reducer of their own, so that asking for them changes no result.
  std::unique_ptr<Reducer> reporter_;
  Pool<Component> reported_;
  Runnalls runnalls_;
  std::vector<Index> groups_;
  std::vector<Branch*> members_;
  /// A mixture prior keeps its branches until the first observation.
  bool prior_terms_ = false;
  Inflation inflation_;
  /// Inflation waits for the next forecast, so that several observations at one time bring it once.
  bool inflation_due_ = false;

  /// Whether any forecast so far was curved. A collapsed estimate is too narrow to show it any more.
  bool curved_ = false;
  std::unique_ptr<Smoother> smoother_;
  bool smoother_paused_ = false;

  /// The factor on the root in this cycle's first attempt.
  double inflated_by_ = 1;
  std::size_t attempt_ = 0;
  std::size_t best_attempt_ = 0;
  /// The likeliest attempt, and where it waits during the next.
  std::span<Outcome> best_;
  Pool<Outcome> saved_;
  InnovationStatistics best_fit_;
  /// Of the first attempt: a widened one hides the need for inflation.
  double inflation_score_ = 0;
  std::vector<Branch*> branches_;
  Vector mean_, variance_;
  Matrix basis_;
};

}  // namespace sutgsf
