#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/math/pack.hpp"

namespace sutgsf {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double log_two_pi = 1.8378770664093454836;

inline double square(double value) { return value * value; }

/// The order of the sum depends on the length alone, never on alignment, so every rank gets the same bits.
inline double dot(ConstSpan left, ConstSpan right) {
  assert(left.size() <= right.size());
  const Index size = std::ssize(left);
  Pack<> even{};
  Pack<> odd{};
  Index i = 0;
  for (; i + Index{2} * pack_width <= size; i += Index{2} * pack_width) {
    even += load(&left[i]) * load(&right[i]);
    odd += load(&left[i + pack_width]) * load(&right[i + pack_width]);
  }
  if (i + pack_width <= size) {
    even += load(&left[i]) * load(&right[i]);
    i += pack_width;
  }
  double sum = sum_of_lanes(even + odd);
  for (; i < size; ++i) sum += left[i] * right[i];
  return sum;
}

inline double squared_norm(ConstSpan values) { return dot(values, values); }

/// target += factor * source
inline void add_scaled(Span target, double factor, ConstSpan source) {
  assert(source.size() <= target.size());
  const Index size = std::ssize(source);
  Index i = 0;
  for (; i + pack_width <= size; i += pack_width) store(&target[i], load(&target[i]) + factor * load(&source[i]));
  for (; i < size; ++i) target[i] += factor * source[i];
}

/// target = factor * source, over the length of the source. The two may be the same.
inline void copy_scaled(Span target, double factor, ConstSpan source) {
  assert(source.size() <= target.size());
  const Index size = std::ssize(source);
  Index i = 0;
  for (; i + pack_width <= size; i += pack_width) store(&target[i], factor * load(&source[i]));
  for (; i < size; ++i) target[i] = factor * source[i];
}

inline void copy_scaled(View target, double factor, ConstView source) {
  assert(source.rows() <= target.rows() && source.cols() <= target.cols());
  for (Index i = 0; i < source.rows(); ++i) copy_scaled(target.row(i), factor, source.row(i));
}

inline void add_scaled(View target, double factor, ConstView source) {
  for (Index i = 0; i < source.rows(); ++i) add_scaled(target.row(i), factor, source.row(i));
}

inline void copy(View target, ConstView source) { copy_scaled(target, 1, source); }

inline void fill(View target, double value) {
  for (Index i = 0; i < target.rows(); ++i) std::ranges::fill(target.row(i), value);
}

/// Ones on the diagonal of a block of any shape, zeros elsewhere.
inline void set_identity(View target) {
  fill(target, 0);
  for (Index i = 0; i < std::min(target.rows(), target.cols()); ++i) target(i, i) = 1;
}

inline bool all_finite(ConstSpan values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

inline bool all_finite(ConstView values) {
  for (Index i = 0; i < values.rows(); ++i) {
    if (!all_finite(values.row(i))) return false;
  }
  return true;
}

/// log(exp(a) + exp(b)) without overflow.
inline double log_add(double a, double b) {
  const double larger = std::max(a, b);
  return larger == -infinity ? larger : larger + std::log1p(std::exp(std::min(a, b) - larger));
}

}  // namespace sutgsf
