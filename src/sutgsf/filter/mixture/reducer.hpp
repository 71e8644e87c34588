#pragma once

#include "sutgsf/filter/mixture/merger.hpp"

namespace sutgsf {

/// Holds the estimate between cycles, on the leader or in bands, and turns weighted branches into the next one. This
/// class reduces them to their moments: one Gaussian.
class Reducer {
 public:
  Reducer(const Context& context, std::unique_ptr<Merger> merger) : context_(context), merger_(std::move(merger)) {}
  virtual ~Reducer() = default;

  /// Makes the prior the estimate. Returns the share of its variance that the plan's rank loses.
  double start_from_prior(const Plan& plan);
  /// Called on every rank.
  virtual void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape);

  /// Sets the components of the next cycle, with the root times `widening`.
  void split(const Plan& plan, Widening widening, Split& parts) const;
  /// Sets the estimate's spread, and the own rows of its mean and std. The outcomes must be weighed, and outlive
  /// `truncate`. Throws RunError.
  void merge(Outcomes& outcomes, Estimate& estimate);
  /// Makes what was merged the estimate between cycles.
  virtual void truncate(const Step& step, const Plan& plan, Outcomes& outcomes, Diagnostics& diagnostics);

  /// Takes back this share of what is left of the last analysis's update of the mean. Returns false where there is
  /// none.
  bool retreat(double share);

  /// Whether the sigma points would go on into the next cycle, with no truncation between.
  virtual bool carries_points(const Interval& /*interval*/, const ObservationSet& /*observations*/) const {
    return false;
  }
  const Pool<Component>& mixture() const { return mixture_; }
  /// The branches of the last merge that have any weight, and their moments.
  Branches branches() const { return branches_; }
  ConstSpan mean() const { return mean_; }
  ConstSpan variance() const { return variance_; }

  Index needed_rank() const { return merger_->needed_rank(); }
  void transfer(Packet& packet);

 protected:
  /// Refills `mixture`, which has a mixture prior's terms if `prior_terms`. Returns the share of the variance lost.
  virtual double reduce(const Plan& plan, Outcomes& outcomes, bool prior_terms, Pool<Component>& mixture);
  const Context& context() const { return context_; }
  Merger& merger() { return *merger_; }

 private:
  Context context_;
  std::unique_ptr<Merger> merger_;
  Pool<Component> mixture_;
  /// A mixture prior keeps its terms until the first observation.
  bool prior_terms_ = false;
  std::vector<Branch*> branches_;
  Vector mean_, variance_;
  /// The last cycle's update of the mean. It is empty where that cycle had no analysis, or recovery takes none back.
  Vector update_;
};

/// Keeps up to `components` Gaussians, by Runnalls's merging.
std::unique_ptr<Reducer> make_modes_reducer(const Context& context, std::unique_ptr<Merger> merger);

}  // namespace sutgsf
