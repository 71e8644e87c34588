#pragma once

#include <memory>

#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/filter/setup/sizes.hpp"

namespace sutgsf {

/// The rows here of the mixture's root [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)], and the branches that it is made of.
struct Stack {
  ConstView root;
  Branches branches = {};
};

/// The truncated SVD of a stack.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Collective, before any cycle.
  virtual void connect() {}
  /// On every rank, for a stack of so many branches and columns in all.
  virtual void reserve(Reservation& room, const Sizes& sizes, Index branches, Index width) = 0;
  /// As Truncation does. It is collective among the rows' peers.
  virtual double truncate(Rows& rows, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) = 0;
};

/// Exact, for all rows on one rank.
std::unique_ptr<Solver> make_gathered_solver();
/// The bands add up small matrices, the leader decomposes those, and each band applies what it broadcasts. A stack of
/// many branches is truncated by iteration, at a cost that is linear in their number.
std::unique_ptr<Solver> make_band_solver();
bool truncates_by_iteration(Index branches, Index width, Index most_kept);
inline std::unique_ptr<Solver> make_own_solver(const Settings& settings) {
  return settings.banded ? make_band_solver() : make_gathered_solver();
}

/// root = wide times the leading vectors, as many as the rule chooses, with zeros where there are too few. `values`
/// are the leading eigenvalues of the scaled Gram matrix. Returns the share of the scaled variance that is lost.
double project(Rows& rows, ConstView wide, ConstSpan scale, ConstSpan values, ConstView vectors, RankRule& rule,
               Matrix& root);

}  // namespace sutgsf
