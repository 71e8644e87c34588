#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// A Gaussian after the model: its mean, and a root in a first-order part A and a second-order part B. In a
/// window, the model's equivalents of the observations, each at its own time, are further rows below the states.
struct Forecast {
  Vector mean;
  /// [A | B], where A has one column for each of the `directions` that the points were drawn along.
  Matrix root;
  Index directions = 0;
  /// Whether B is more than rounding.
  bool curved = false;
  /// Whether the points were of a first-order rule, which has no B and so cannot show curvature.
  bool first_order = false;

  SigmaScaling scaling;
  /// The sigma points' images. Where model and operator are linear, it holds [root | centre] instead, and there is no
  /// B. A linear operator has no use for the images, and its fit takes their storage.
  Matrix images;
  /// The root that the points were drawn from, with rows of zeros for those equivalents.
  Matrix padded_root;
  /// A row for each bound, with what the model's steps have taken each point beyond it.
  Matrix excess;
  /// The centre that the points were drawn around, and its image.
  Vector centre, middle;

  /// Returns the columns of `root`.
  Index reserve(Reservation& room, const Sizes& sizes, const SigmaRule& rule);
};

/// The forecast of N(centre, root root') over the task's interval, by sigma points. Far points can blow a model up, so
/// recovery narrows their radius until they do not; it starts with `narrowings` halvings. Throws ComponentFailure.
void forecast_gaussian(const Context& context, const Task& task, ConstSpan centre, ConstView root, Forecast& forecast,
                       Effort& effort, int narrowings = 0);

/// Whether a row's second-order part is more than the rounding of its first-order part and its mean.
bool is_curved(ConstSpan first_order, double second_order_squared, double mean, double radius);

/// Sets the random rotation of a pass's sigma points. It follows from the seed, the task, and these further counters.
template <class... Counters>
void draw_rotation(const Context& context, const Task& task, Index size, Matrix& rotation, Vector& scratch,
                   Counters... counters) {
  Random random(context.settings.seed, Stream::rotation, {task.cycle_number, task.component, counters...});
  rotation.resize(size, size);
  random_rotation(rotation, random, scratch);
}

}  // namespace sutgsf
