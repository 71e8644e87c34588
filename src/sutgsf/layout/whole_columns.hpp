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
  bool is_needless() const { return rows_.peers().size() == 1 && rows_.in_order(); }

  /// Collective. Returns this rank's columns, with the states in their own order.
  View from_bands(ConstView band);
  /// Collective. Takes what `from_bands` has returned.
  void to_bands(View band);

 private:
  bool stages() const { return !rows_.in_order() && rows_.peers().size() > 1; }
  void learn_order();
  void each_message(ConstView band, View by_place, const auto& visit) const;

  Rows& rows_;
  Index states_;
  Matrix& whole_;
  Matrix by_place_;
  /// The state at each place, unless they are in order.
  std::vector<Index> order_;
};

}  // namespace sutgsf
