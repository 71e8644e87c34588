#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

/// One term of the process noise over one interval.
struct NoiseStep {
  double weight = 1;
  /// Empty where there is no noise.
  Vector mean;
  Matrix root;
};

/// The process noise as roots, for each interval.
class ProcessNoise {
 public:
  explicit ProcessNoise(const Context& context);
  /// At least one step: an interval without noise has an empty one.
  const Pool<NoiseStep>& over(const Interval& interval, Index tick);

 private:
  Context context_;
  /// By term. It has no rows where the term is too wide and gets a new random root on each interval.
  std::vector<Matrix> roots_;
  Pool<NoiseStep> steps_;
};

/// Columns that the process noise adds to a root.
Index noise_columns(const Distribution::Term& term, const Settings& settings);

}  // namespace sutgsf
