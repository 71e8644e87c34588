#pragma once

#include "ensemble_filter.hpp"

namespace sutgsf::bench {

/// The same filter on any twin with uncorrelated errors, with the case's own local analysis, and with the members
/// turned at random after each analysis if it `rotates`. Returns its RMSE, or NaN where it has blown up.
double score_rival(Case& twin, Index members, double inflation, bool rotates);

}  // namespace sutgsf::bench
