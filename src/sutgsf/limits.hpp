#pragma once

#include <cstdint>
#include <limits>
#include <numbers>

namespace sutgsf {

/// The model never sees this state outside these bounds, and its estimate stays within them.
struct Bound {
  std::int64_t state = 0;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

/// A state or an observation whose values a whole period apart mean the same.
struct Angle {
  std::int64_t index = 0;
  double period = 2 * std::numbers::pi;
};

}  // namespace sutgsf
