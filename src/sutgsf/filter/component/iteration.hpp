#pragma once

#include "sutgsf/filter/core/outcome.hpp"

namespace sutgsf {

struct IterationLimits {
  Index passes = 1;
  double tolerance = 0;
  /// How often a refit that fails is tried again from nearer the last one. With none, its failure is passed on.
  int dampings = 0;
};

/// The iterated update: posterior linearization, after García-Fernández and others (2015). Each pass fits a linear map
/// around the last posterior, and updates the original prior with it, so the observations count once. The first pass
/// has been made. Returns the number of fits that were kept, and counts in `damped` the refits that failed.
///
/// `locate(pass)` finds the present fit's posterior, and returns how far that is from where the fit was made.
/// `refit(pass)` fits there and keeps that fit, or returns false where there is nothing to gain. It may throw
/// ComponentFailure, and `step_back()` then moves its point halfway back to the last fit's, which the model survived.
Index iterate(const IterationLimits& limits, Index& damped, const auto& locate, const auto& refit,
              const auto& step_back) {
  for (Index pass = 1; pass < limits.passes; ++pass) {
    if (locate(pass) < limits.tolerance) return pass;
    for (int failures = 0;; ++failures) {
      try {
        if (refit(pass)) break;
        return pass;
      } catch (const ComponentFailure&) {
        if (limits.dampings == 0) throw;
      }
      ++damped;
      if (failures == limits.dampings) return pass;
      step_back();
    }
  }
  return limits.passes;
}

}  // namespace sutgsf
