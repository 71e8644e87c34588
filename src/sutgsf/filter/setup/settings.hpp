#pragma once

#include "sutgsf/filter/setup/plan.hpp"
#include "sutgsf/math/rank_rule.hpp"
#include "sutgsf/math/unscented.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// Up to this many states or observations the filter may form square matrices of that size by its own choice.
inline constexpr Index dense_limit = 1000;

/// Options that were checked against a problem's size, with the bounds on the directions filled in. They stay
/// as they are while a filter runs.
struct Settings : Options {
  Settings() = default;
  /// Throws KeyError.
  Settings(const Options& options, Index states) : Settings(options, states, OpenSettings::of(options)) {}
  Settings(const Options& options, Index states, const OpenSettings& left_open);

  OpenSettings open;

  RankRule rank_rule;
  /// Whether correlations between all the states are both affordable and used.
  bool dense = true;
  /// Whether the rows lie in bands. It follows from the case alone, and never from the number of ranks.
  bool banded = false;

  bool learns_inflation() const { return adaptive_inflation || automatic_inflation || model_runs; }
  bool published() const { return method == Method::published; }
  bool keeps_modes() const { return reduction == Reduction::modes; }
  bool allows_bands() const { return !published() && !keeps_modes() && !dense; }
  /// Decides whether the rows lie in bands. Throws KeyError.
  void choose_layout(Index states, bool model_decomposes = false);
  /// The solver in use, by its name in a case file.
  const char* solver_name() const;
  /// The scaling of the sigma points, with a plan's weight on the centre.
  SigmaScaling scaling(Index directions, double planned_beta) const;
  /// The plan that the case gives. Under a budget it has the most that each open setting may come to.
  Plan plan() const {
    return {points, rotate, components, passes, rank_rule.min_rank, rank_rule.max_rank, pass_tolerance, beta};
  }
};

}  // namespace sutgsf
