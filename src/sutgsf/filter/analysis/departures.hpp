#pragma once

#include "sutgsf/filter/analysis/observation_errors.hpp"
#include "sutgsf/layout/rows.hpp"
#include "sutgsf/observation/sites.hpp"

namespace sutgsf {

/// All that an analysis learns of the observations. The forecast is a linear function of z ~ N(0, I), and each value is
/// one equation in z:  innovation = equivalents z + error.
struct Departures {
  /// The root of the model's equivalents of the observations, with one row for each value.
  ConstView equivalents;
  /// Each value minus its mean equivalent. A Gaussian error's mean is taken out too, but not a mixture's.
  ConstSpan innovation;
  const ObservationErrors& errors;
  /// The size of the numbers behind each equation, against which rounding is judged. Empty unless an error is zero.
  ConstSpan magnitude = {};
  /// Where each equivalent is one of the states themselves, which one. Otherwise empty.
  std::span<const Index> states = {};
  /// The fit of a curved map is an approximation, and need not be solved to the last digit.
  bool approximate = false;

  /// Where the network's observations lie, and each value's place among them.
  std::shared_ptr<const Sites> sites = nullptr;
  std::span<const Index> places = {};
  /// The number of values on all ranks together.
  Index count = 0;
  /// The bands, where each has only the equations that it counts, block by block. Null where this rank has them all.
  Rows* bands = nullptr;
  /// After a local pass: for each state, the first entries of z around which its forecast was fitted. Otherwise empty.
  ConstView shifts = {};

  Index size() const { return equivalents.rows(); }
  ConstSpan shift_at(Index state) const { return shifts.rows() > 0 ? shifts.row(state) : ConstSpan(); }
};

}  // namespace sutgsf
