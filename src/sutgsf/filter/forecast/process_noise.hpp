#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// The process noise as roots, for each interval.
class ProcessNoise {
 public:
  explicit ProcessNoise(const Context& context);
  /// The noise's terms, valid until the next call. An interval without noise has one term, with an empty mean and no
  /// columns.
  const Pool<Component>& over(const Interval& interval, const Task& task);
  void reserve(Reservation& room, const Sizes& sizes);

 private:
  Context context_;
  /// In bands, the means and variances of this band's rows.
  Distribution band_;
  /// Each term's exact root. It has no rows where the term is too wide, and gets a new random root on each interval.
  std::vector<Matrix> roots_;
  Pool<Component> terms_;
};

}  // namespace sutgsf
