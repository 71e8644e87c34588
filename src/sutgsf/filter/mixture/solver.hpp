#pragma once

#include <memory>

#include "sutgsf/filter/messages.hpp"
#include "sutgsf/math/rank_rule.hpp"

namespace sutgsf {

using Branches = std::span<Branch* const>;

/// Holds the mixture's stacked root [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] and truncates it.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Also gives the squared length of each row. The branches must outlive the calls below.
  virtual void stack(Branches branches, ConstSpan mean, Vector& variance) = 0;
  virtual Index columns() const = 0;
  /// The stacked root itself, for where there is nothing to truncate.
  virtual ConstView whole() = 0;
  /// As Truncation does. It may destroy the stacked root.
  virtual double truncate(ConstSpan scale, RankRule& rule, Matrix& root) = 0;
};

/// A solver that leaves each branch's root with its owner. The root rank calls it, and the others serve meanwhile.
class SpreadSolver : public Solver {
 public:
  /// On every other rank: does its part of the root's calls, until `release`.
  virtual void serve(Pool<Outcome>& outcomes) = 0;
  /// Every rank keeps this attempt's outcomes aside, or takes those back.
  virtual void swap_with_saved() = 0;
  virtual void release() = 0;
};

/// All on one rank.
std::unique_ptr<Solver> make_root_solver();

}  // namespace sutgsf
