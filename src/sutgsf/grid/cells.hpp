#pragma once

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// The cells of a grid that are states, in C order. It stores runs of consecutive cells, and so takes little memory.
class Cells {
 public:
  /// Appends a range of cells, which must come after all cells added so far.
  void add(Range cells);

  Index size() const { return size_; }
  /// The cell of the k-th state.
  Index operator[](Index k) const;
  /// How many states lie before a cell.
  Index before(Index cell) const;
  /// Returns the index of a cell's state, or -1 if the cell is not a state.
  Index find(Index cell) const { return before(cell + 1) > before(cell) ? before(cell) : -1; }
  /// Calls visit(cells, first state) for each run of states within these cells.
  void for_each_run(Range cells, FunctionRef<Range, Index> visit) const;

 private:
  struct Run {
    Range cells;
    Index first_state;
  };

  std::vector<Run>::const_iterator first_to_end_after(Index cell) const;

  std::vector<Run> runs_;
  Index size_ = 0;
};

}  // namespace sutgsf
