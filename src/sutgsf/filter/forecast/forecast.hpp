#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

inline constexpr int most_narrowings = 4;

/// A Gaussian after the model: its mean, and a root in a first-order part A and a second-order part B.
struct Forecast {
  SigmaScaling scaling;
  /// The sigma points' images. Where model and operator are linear, [root | centre] instead, and no B.
  Matrix images;
  Vector centre, mean;
  /// [A | B]
  Matrix wide;
  Index directions = 0;
  /// Whether B is more than rounding.
  bool curved = false;
};

/// The unscented forecast of N(centre, root root'). Far points can blow a model up, so under recovery it
/// narrows their radius until they do not; it starts with `narrowings` halvings. Throws ComponentFailure.
void forecast_gaussian(const Context& context, const Interval& interval, ConstSpan centre, ConstView root,
                       Forecast& forecast, Effort& effort, int narrowings = 0);

/// Whether a row's second-order part is more than the rounding of its first-order part and its mean.
bool is_curved(ConstSpan first_order, double second_order_squared, double mean, double radius);

}  // namespace sutgsf
