#pragma once

#include <cmath>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/limits.hpp"

namespace sutgsf {

/// The same angle within half a period of `reference`.
inline double nearest_turn(double angle, double reference, double period) {
  return angle - period * std::round((angle - reference) / period);
}

/// Radians go to [-pi, pi], and any other unit to [0, period], as headings and hours are written.
inline void wrap(std::span<const Angle> angles, Span values) {
  for (const Angle& angle : angles) {
    const double middle = std::abs(angle.period - Angle{}.period) < 1e-3 ? 0 : angle.period / 2;
    values[angle.index] = nearest_turn(values[angle.index], middle, angle.period);
  }
}

inline void align(std::span<const Angle> angles, Span values, ConstSpan reference) {
  for (const auto& [i, period] : angles) values[i] = nearest_turn(values[i], reference[i], period);
}

/// Shifts one angle's values at the sigma points to within half a period of its value at the centre point, which is
/// last.
inline void unwrap(Span images, double period) {
  for (double& image : images) image = nearest_turn(image, images.back(), period);
}

}  // namespace sutgsf
