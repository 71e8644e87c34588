#pragma once

#include <memory>

#include "sutgsf/filter/messages.hpp"
#include "sutgsf/filter/sizes.hpp"

namespace sutgsf {

/// Holds the mixture's stacked root [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] and truncates it. It alone knows on
/// which ranks the rows of that root lie. The leader calls it, and the other ranks serve meanwhile.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Collective, before any cycle.
  virtual void connect() {}
  /// On every rank, for a stack of so many branches with roots of that width.
  virtual void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns, bool truncates) = 0;
  /// Whether the branches' roots must come to the leader.
  virtual bool gathers_roots() const { return true; }

  /// Also gives the squared length of each row. The branches must outlive the calls below.
  virtual void stack(Branches branches, ConstSpan mean, Vector& variance) = 0;
  virtual Index columns() const = 0;
  /// The stacked root itself, for where there is nothing to truncate.
  virtual ConstView whole() = 0;
  /// As Truncation does. It may destroy the stacked root.
  virtual double truncate(ConstSpan scale, RankRule& rule, Matrix& root) = 0;

  /// On every other rank: does its part of the leader's calls, until `release`.
  virtual void serve(Outcomes& /*outcomes*/) {}
  /// Every rank keeps this attempt's outcomes aside, or takes those back.
  virtual void swap_with_saved() {}
  virtual void release() {}
};

/// All on the leader.
std::unique_ptr<Solver> make_gathered_solver();

}  // namespace sutgsf
