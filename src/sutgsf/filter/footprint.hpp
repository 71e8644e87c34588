#pragma once

#include "sutgsf/filter/system.hpp"

namespace sutgsf {

/// Bytes that the root needs at the least, whatever is observed and however many ranks there are.
double least_bytes(Index states, const Settings& settings);

struct Footprint {
  double root = 0;
  /// Zero where there is no other rank.
  double other = 0;
};

/// The predicted peak memory of a rank in bytes, over so many rows of observations. `loaded` is what the
/// process holds with the case and its files read.
Footprint footprint(const System& system, const Settings& settings, Index rows, int ranks, double loaded);

}  // namespace sutgsf
