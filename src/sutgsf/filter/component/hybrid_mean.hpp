#pragma once

#include "sutgsf/filter/analysis/analysis.hpp"

namespace sutgsf {

/// A second local analysis, for the mean alone, on the forecast's columns and earlier ones.
class HybridMean {
 public:
  explicit HybridMean(const Context& context) : context_(context), fit_(context) {}

  void reserve(Reservation& room, const Sizes& sizes, Index width);
  /// `fit` is the one that has given the branch its root, and must be around the prior.
  void update(const Linearization& fit, const Task& task, Analysis& analysis, LikelihoodBuilder& likelihood,
              Branch& branch);

 private:
  Context context_;
  Forecast blended_;
  Linearization fit_;
  LinearizationPoints prior_, posterior_;
};

}  // namespace sutgsf
