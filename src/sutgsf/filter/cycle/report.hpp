#pragma once

#include "sutgsf/filter/mixture/reducer.hpp"

namespace sutgsf {

/// What the ranks that merge report of a cycle beside the next estimate. None of it bears on later cycles.
class Report {
 public:
  /// The reducer must outlive it. A mixture that is to be reported has a `merger` of its own, so that asking for it
  /// changes no result.
  Report(const Context& context, const Reducer& reducer, std::unique_ptr<Merger> merger = nullptr)
      : context_(context), reducer_(reducer), merger_(std::move(merger)) {}

  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape);

  /// Sets the mixture's forecast of the observations. The branches must be those of the first attempt, in which the
  /// observations have had no part.
  void describe_prediction(const ObservationSet& observations, Branches branches, Estimate& estimate);
  /// Completes the estimate, once the reducer has merged the outcomes.
  void describe_analysis(const Step& step, const Plan& plan, Outcomes& outcomes, const InnovationStatistics& statistics,
                         Estimate& estimate);

  void transfer(Packet& packet) {
    if (merger_) packet(*merger_);
  }

 private:
  Rows& rows() const { return context_.rows; }
  void describe_weights(const Outcomes& outcomes, Estimate& estimate) const;
  void describe_outliers(const ObservationSet& observations, Estimate& estimate) const;
  void describe_fit(const Network& network, Estimate& estimate);
  void describe_mixture(const Plan& plan, Outcomes& outcomes, Estimate& estimate);

  Context context_;
  const Reducer& reducer_;
  std::unique_ptr<Merger> merger_;
  Pool<Component> components_;
  Prediction prediction_;
};

}  // namespace sutgsf
