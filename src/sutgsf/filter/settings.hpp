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
  /// Whether the rows lie in bands. It follows from the case alone, and never from the number of ranks.
  bool banded = false;

  bool published() const { return method == Method::published; }
  bool keeps_modes() const { return reduction == Reduction::modes; }
  bool allows_bands() const { return !published() && !keeps_modes() && !dense; }
  /// Sets `banded`. Throws KeyError.
  void choose_layout(Index states, bool model_decomposes = false);
  /// What `automatic` has come to, as a case file names it.
  const char* solver_name() const;
  SigmaScaling scaling(Index directions) const;
};

}  // namespace sutgsf
