#pragma once

#include <cstdint>

namespace sutgsf {

/// Many states at once. One state's values for all points lie side by side, so a loop over the points runs on
/// vector instructions.
template <class Number>
struct Batch {
  Number* data = nullptr;
  /// The states followed by the estimated parameters, or the observations.
  std::int64_t rows = 0;
  std::int64_t points = 0;
  std::int64_t stride = 0;

  Number& operator()(std::int64_t row, std::int64_t point) const { return data[row * stride + point]; }
};

}  // namespace sutgsf
