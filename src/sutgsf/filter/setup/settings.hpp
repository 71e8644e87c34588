#pragma once

#include "sutgsf/filter/setup/plan.hpp"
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
  Settings(const Options& options, Index states) : Settings(options, states, OpenSettings::of(options)) {}
  Settings(const Options& options, Index states, const OpenSettings& left_open);

  OpenSettings open;

  RankRule rank_rule;
  /// Whether correlations between all the states are both affordable and used.
  bool dense = true;
  /// Whether the rows lie in bands. It follows from the case alone, and never from the number of ranks.
  bool banded = false;
  /// An observation's error gains so many times its prediction's variance, for errors that the root has no columns for.
  double unresolved = 0;

  bool learns_inflation() const { return adaptive_inflation || automatic_inflation || model_runs; }
  /// Whether the sigma points may turn, and lose the centre's weight, where they overstate the curvature.
  bool watches_strain() const {
    return recovery && !published() && !keeps_modes() && !spread && alpha == 1 && lambda == 0;
  }
  /// Whether the sigma points are an ensemble: none on an axis, and no weight on the centre.
  bool has_plain_points() const { return rotate && beta == 0; }
  bool published() const { return method == Method::published; }
  bool keeps_modes() const { return reduction == Reduction::modes; }
  bool allows_bands() const { return !published() && !keeps_modes() && !dense; }
  /// Sets `banded`. Throws KeyError.
  void choose_layout(Index states, bool model_decomposes = false);
  /// What `automatic` has come to, as a case file names it.
  const char* solver_name() const;
  SigmaScaling scaling(Index directions) const;
  Plan plan() const {
    return {points,         rotate, components, passes, rank_rule.min_rank, rank_rule.max_rank,
            pass_tolerance, beta,   unresolved};
  }
  void follow(const Plan& plan);
};

}  // namespace sutgsf
