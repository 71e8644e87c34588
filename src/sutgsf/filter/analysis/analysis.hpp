#pragma once

#include "sutgsf/filter/analysis/likelihood.hpp"

namespace sutgsf {

/// What the square-root method does with a linear fit and the likelihood. `used` placed the fit's sigma points.
class Analysis {
 public:
  virtual ~Analysis() = default;

  /// Works out what it needs for a network, unless it has done so last. Throws KeyError.
  virtual void prepare(const std::shared_ptr<const Network>& /*network*/) {}
  /// `width` is that of the fit.
  virtual OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) = 0;

  /// The cycle's inputs given the observation: where the next pass should look.
  virtual void smooth(const Likelihood& likelihood, const LinearizationPoints& used, LinearizationPoints& next) = 0;
  /// The state given the observation; also the start state, where the branch comes with one.
  virtual void analyse(const Linearization& fit, const Likelihood& likelihood, const LinearizationPoints& used,
                       Branch& branch, Effort& effort) = 0;
};

/// Every observation acts on every state.
std::unique_ptr<Analysis> make_global_analysis(const Context& context);

/// Each state is updated from the observations around it.
std::unique_ptr<Analysis> make_local_analysis(const Context& context);

}  // namespace sutgsf
