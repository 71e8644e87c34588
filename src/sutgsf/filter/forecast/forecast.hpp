#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// A Gaussian after the model: its mean, and a root in a first-order part A and a second-order part B.
struct Forecast {
  SigmaScaling scaling;
  /// The sigma points' images. Where model and operator are linear, [root | centre] instead, and no B.
  /// A linear operator has no use for them, and its fit takes their storage.
  Matrix images;
  /// By bound: what the model's steps took each point beyond it.
  Matrix excess;
  /// Where the points were drawn around, and its image.
  Vector centre, middle;
  Vector mean;
  /// [A | B]
  Matrix wide;
  /// The same three for a window's observations, each at its own time.
  Matrix passing_images, passing_wide;
  Vector passing_mean;
  Index directions = 0;
  /// Whether B is more than rounding.
  bool curved = false;
  /// Whether the points cannot show that.
  bool blind = false;

  /// Returns the columns of `wide`.
  Index reserve(Reservation& room, const Sizes& sizes, const SigmaRule& rule);
};

/// The forecast of N(centre, root root') by sigma points. Far points can blow a model up, so under recovery it
/// narrows their radius until they do not; it starts with `narrowings` halvings. Throws ComponentFailure.
void forecast_gaussian(const Context& context, const Step& step, ConstSpan centre, ConstView root, Forecast& forecast,
                       Effort& effort, int narrowings = 0);

/// Whether a row's second-order part is more than the rounding of its first-order part and its mean.
bool is_curved(ConstSpan first_order, double second_order_squared, double mean, double radius);

}  // namespace sutgsf
