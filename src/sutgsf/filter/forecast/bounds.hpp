#pragma once

#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/model/model.hpp"

// The filter stays in the user's units. Sigma points move closer until they fit within the bounds, and an
// estimate that presses on a bound is cut off there. Bounds that are far away thus change nothing.
namespace sutgsf {

/// Moves the centre far enough inside the bounds to leave the points room. Returns the largest radius, up to
/// `radius`, at which they stay inside, and within half a turn of the centre in every angle.
double fit_within_limits(const Model& model, SigmaRule& rule, Span centre, ConstView root, double radius);

/// Where a mean is outside or nearly at a bound, the branch takes the moments of its part inside. With
/// `correlated`, the other states follow by their correlations, at a cost of the whole root for each bound.
void cut_at_bounds(std::span<const Bound> bounds, bool correlated, Branch& branch, Vector& scratch);

struct Moments {
  double mean = 0;
  double std = 1;
};

/// Of a standard normal variable between the two limits.
Moments truncated_normal(double lower, double upper);

}  // namespace sutgsf
