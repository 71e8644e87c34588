#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// Gaspari and Cohn (1999), equation 4.10: one at z = 0, zero from z = 2.
double gaspari_cohn(double z);

/// The paper's covariance filtering (section 7.2.3): entry (i, j) is damped by the distance between rows i
/// and j, or between columns where the matrix is wider than tall.
void taper_by_row_distance(View matrix, double length, Matrix& scratch);

}  // namespace sutgsf
