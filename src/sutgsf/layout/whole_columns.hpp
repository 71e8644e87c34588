#pragma once

#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Turns bands of all columns into whole states of a few columns each, and back, by one all-to-all each way.
class WholeColumns {
 public:
  /// For the first so many states: estimated parameters may be left out. Both must outlive it, and others may use the
  /// storage between two uses here.
  WholeColumns(Rows& rows, Index states, Matrix& storage) : rows_(rows), states_(states), whole_(storage) {}

  Range columns_on(int rank, Index columns) const { return Range{0, columns}.part(rank, rows_.peers().size()); }
  /// Whether the band is the whole already.
  bool is_needless() const { return rows_.peers().size() == 1 && rows_.blocks().in_order(); }

  /// Collective. Returns this rank's columns, with the states in their own order.
  View from_bands(ConstView band);
  /// Collective. Takes what `from_bands` has returned.
  void to_bands(View band);

  /// Both are collective. The ranks take the columns in turn, and each writes or reads one whole state at a time.
  void fill(View band, FunctionRef<Index, Span> write);
  void visit(ConstView band, FunctionRef<Index, Span> read);

 private:
  bool stages() const { return !rows_.blocks().in_order() && rows_.peers().size() > 1; }
  void make_room(Index columns);
  void each_message(ConstView band, View by_place, const auto& visit) const;

  Rows& rows_;
  Index states_;
  Matrix& whole_;
  Matrix by_place_;
};

}  // namespace sutgsf
