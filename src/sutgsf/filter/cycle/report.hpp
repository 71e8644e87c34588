#pragma once

#include "sutgsf/filter/cycle/parts.hpp"
#include "sutgsf/filter/smoother/smoother.hpp"

namespace sutgsf {

/// What the ranks that merge make of a cycle beside the next estimate. None of it bears on later cycles.
class Report {
 public:
  explicit Report(const Parts& parts);

  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape);

  /// Of every attempt, whether it counts or not.
  static void count_effort(const Outcomes& outcomes, Diagnostics& diagnostics);
  /// Of the first attempt, which the observations have had no part in.
  void describe_prediction(const ObservationSet& observations, Branches branches, Estimate& estimate);
  /// After the truncation: completes the estimate, and feeds the smoother.
  void add(const Step& step, Outcomes& outcomes, const Verdict& verdict, Estimate& estimate);

  /// Adds what the smoother wants the components to update.
  void lend_past(Widening widening, Split& parts);
  /// Null unless it is asked for.
  Smoother* smoother() { return smoother_.get(); }
  /// While paused, the smoother learns nothing of the cycles.
  void pause_smoother(bool paused) { smoother_paused_ = paused; }
  /// All but the smoother.
  void transfer(Packet& packet) {
    if (merger_) packet(*merger_);
  }

 private:
  Rows& rows() const { return parts_.context.rows; }
  void describe_weights(const Outcomes& outcomes, Estimate& estimate) const;
  void describe_outliers(const ObservationSet& observations, Estimate& estimate) const;
  void describe_fit(const Network& network, Estimate& estimate);
  void describe_mixture(Outcomes& outcomes, Estimate& estimate);

  const Parts& parts_;
  /// A reported mixture has a merger of its own, so that asking for it changes no result.
  std::unique_ptr<Merger> merger_;
  Pool<Component> components_;
  Prediction prediction_;
  std::unique_ptr<Smoother> smoother_;
  bool smoother_paused_ = false;
};

}  // namespace sutgsf
