#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The settings that may differ from one cycle to the next. A planner chooses them, and a cycle gets them as a value.
struct Plan {
  Points points = Points::symmetric;
  bool rotate = false;
  Index components = 1;
  Index passes = 1;
  Index min_rank = 1;
  Index max_rank = 1;
  double pass_tolerance = 0;
  double beta = 0;
  /// Each observation's error variance grows by this multiple of its forecast's variance. That stands for the errors
  /// of the state that the root has no columns for.
  double representation_error = 0;

  void transfer(auto& packet) {
    packet(points, rotate, components, passes, min_rank, max_rank, pass_tolerance, beta, representation_error);
  }
};

/// The settings that a case leaves for a budget of model runs to choose.
struct OpenSettings {
  bool points = false;
  bool rank = false;
  bool passes = false;
  bool pass_tolerance = false;
  bool components = false;
  bool inflation = false;
  bool rotate = false;
  bool beta = false;
  bool earlier = false;

  /// Each option that has its default value counts as open.
  static OpenSettings of(const Options& options);
};

/// A local analysis has a flat spectrum, which says nothing about the rank that it needs. This many directions serve
/// any half-width that suits an ensemble.
inline constexpr Index local_rank_needed = 15;

inline Index runs_of(Points points, Index rank) { return (points == Points::symmetric ? 2 : 1) * rank + 1; }
/// The largest rank whose points take no more than so many model runs.
inline Index rank_within(Points points, double runs) {
  return static_cast<Index>(runs - 1) / (points == Points::symmetric ? 2 : 1);
}

/// Fills in the open settings with the most that Options::model_runs may come to. Buffers and results are sized by
/// those. Throws KeyError where the given settings take more runs than the budget has.
void fit_to_budget(Options& options, const OpenSettings& open, Index states);

}  // namespace sutgsf
