#pragma once

#include <memory>

#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/filter/setup/sizes.hpp"
#include "sutgsf/math/truncation.hpp"

namespace sutgsf {

/// This rank's rows of a root that is to be truncated, and the branches that it is stacked from, if any.
struct Stack {
  /// The root itself. Where it has no columns, its rows are formed from the branches and their mean as they are read.
  ConstView formed;
  Branches branches = {};
  ConstSpan mean = {};

  bool is_formed() const { return formed.cols() > 0; }
  Index rows() const { return is_formed() ? formed.rows() : std::ssize(mean); }
  Index cols() const { return is_formed() ? formed.cols() : stacked_columns(branches); }
  /// Returns these rows, in `buffer` if they have to be formed.
  ConstView read(Range part, Matrix& buffer) const {
    if (is_formed()) return formed.band(part.first, part.count);
    stack_roots(branches, mean, part, buffer);
    return buffer;
  }
  /// Calls visit(part, rows) for these rows, a few at a time, which then stay in the cache from product to product.
  void for_each_tile(Range all, Matrix& buffer, const auto& visit) const {
    for (Index first = all.first; first < all.end(); first += tile_rows) {
      const Range part = Range{first, tile_rows}.within(all);
      visit(part, read(part, buffer));
    }
  }

  static constexpr Index tile_rows = 32;
};

/// The truncated SVD of a stack. This class makes the exact one, where one rank has all rows.
class Solver {
 public:
  virtual ~Solver() = default;
  /// Collective. It is called once, before any cycle.
  virtual void connect() {}
  /// Called on every rank, for a stack of so many branches and columns in all.
  virtual void reserve(Reservation& room, const Sizes& sizes, Index /*branches*/, Index width) {
    if (sizes.leader) truncation_.reserve(room, sizes.states, width);
  }
  /// Does what Truncation does, and is collective among the rows' peers.
  virtual double truncate(Rows& /*rows*/, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) {
    return truncation_(stack.formed, scale, rule, root);
  }

 private:
  Truncation truncation_;
};

/// The bands add up small matrices, the leader decomposes those, and each band applies what it broadcasts. A stack of
/// many branches is truncated by iteration, at a cost that is linear in their number.
std::unique_ptr<Solver> make_band_solver();
bool truncates_by_iteration(Index branches, Index width, Index most_kept);
inline std::unique_ptr<Solver> make_own_solver(const Settings& settings) {
  return settings.banded ? make_band_solver() : std::make_unique<Solver>();
}

/// root = the stack times the leading vectors, as many as the rule chooses, with zeros where there are too few.
/// `values` are the leading eigenvalues of the scaled Gram matrix. Returns the share of the scaled variance that is
/// lost.
double project(Rows& rows, const Stack& stack, ConstSpan scale, ConstSpan values, ConstView vectors, RankRule& rule,
               Matrix& root, Matrix& buffer);

}  // namespace sutgsf
