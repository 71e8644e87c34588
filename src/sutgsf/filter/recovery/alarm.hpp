#pragma once

#include <array>
#include <cmath>

namespace sutgsf {

/// Factors on the root that a cycle tries in turn when the truth looks lost.
inline constexpr std::array<double, 3> widenings{1, 1.5, 2.25};

/// How many standard deviations of the misfit raise the alarm. Local analyses are many, so theirs is rarer.
inline constexpr double global_alarm = 3;
inline constexpr double local_alarm = 4;

/// Whether d' S^-1 d is too large for `count` observations to be chance. Wilson and Hilferty's cube root makes
/// the chi-squared variable nearly normal.
inline bool looks_lost(double misfit, double count, double standard_deviations) {
  const double variance = 2 / (9 * count);
  return std::cbrt(misfit / count) > 1 - variance + standard_deviations * std::sqrt(variance);
}

}  // namespace sutgsf
