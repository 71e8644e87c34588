#pragma once

#include <algorithm>
#include <numeric>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// The paper's adaptive rank (sections 3.2.2 and 7.2.2): keep the eigenvalues above trace / threshold, and
/// move the threshold until their number is within the bounds. The threshold carries over between cycles.
struct RankRule {
  Index min_rank = 1;       // l_l
  Index max_rank = 1;       // l_u
  double threshold = 1000;  // Gamma
  /// The number of directions that held 99.5% of the variance at the last `choose`, or the number of eigenvalues that
  /// it was given if those held less.
  Index needed = 0;

  Index choose(ConstSpan eigenvalues) {
    return choose(eigenvalues, std::accumulate(eigenvalues.begin(), eigenvalues.end(), 0.0));
  }

  /// Returns the rank. Given the trace, the leading max_rank + 1 eigenvalues are enough.
  Index choose(ConstSpan eigenvalues, double trace) {
    needed = 0;
    for (double left = trace; needed < std::ssize(eigenvalues) && left > 0.005 * trace;) left -= eigenvalues[needed++];
    const auto count = [&] {
      return std::ranges::count_if(eigenvalues, [floor = trace / threshold](double value) { return value > floor; });
    };
    Index directions = count();
    for (int attempt = 0; attempt < 30 && (directions < min_rank || directions > max_rank); ++attempt) {
      threshold = directions < min_rank ? std::min(1.1 * threshold + 200, 1e12) : std::max(threshold / 1.1 - 200, 1.0);
      directions = count();
    }
    return std::clamp(directions, min_rank, max_rank);
  }
};

}  // namespace sutgsf
