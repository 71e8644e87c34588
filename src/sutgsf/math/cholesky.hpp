#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Turns [A | B] into [U | U'^-1 B] in place, where A = U' U and U is upper triangular. Only A's upper
/// triangle is read, and entries below U's diagonal are unspecified.
///
/// Returns false once a pivot falls to `tolerance` times its diagonal entry. The ratio measures cancellation:
/// the factor's relative error is about the machine precision divided by it.
[[nodiscard]] bool cholesky(View augmented, double tolerance);

/// lower = U', with zeros above the diagonal.
void lower_factor(View lower, ConstView upper);

/// log det(U' U)
double log_determinant(ConstView upper);

/// Solves U x = values in place.
void back_substitute(ConstView upper, Span values);

}  // namespace sutgsf
