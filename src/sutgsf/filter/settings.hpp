#pragma once

#include "sutgsf/math/rank_rule.hpp"
#include "sutgsf/math/unscented.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// Up to this many states or observations the filter may form square matrices of that size by its own choice.
inline constexpr Index dense_limit = 1000;

/// Options that were checked against a problem's size, with the bounds on the directions filled in.
struct Settings : Options {
  Settings() = default;
  /// Throws KeyError.
  Settings(const Options& options, Index states);

  RankRule rank_rule;
  /// Whether correlations between all the states are both affordable and used.
  bool dense = true;

  bool published() const { return method == Method::published; }
  bool keeps_modes() const { return reduction == Reduction::modes; }
  bool needs_roots_together() const { return published() || keeps_modes() || smoother_lag || report_mixture; }
  SigmaScaling scaling(Index directions) const;
};

}  // namespace sutgsf
