#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// The process noise as roots, for each interval.
class ProcessNoise {
 public:
  explicit ProcessNoise(const Context& context);
  /// Its terms. An interval without noise has one, with an empty mean and no columns.
  const Pool<Component>& over(const Interval& interval, Index tick);
  void reserve(Reservation& room, const Sizes& sizes);

 private:
  Context context_;
  /// The means and variances of a band.
  Distribution band_;
  /// By term. It has no rows where the term is too wide and gets a new random root on each interval.
  std::vector<Matrix> roots_;
  Pool<Component> terms_;
};

/// Columns that the process noise adds to a root.
Index columns_for_noise(const Distribution::Term& term, const Settings& settings);

}  // namespace sutgsf
