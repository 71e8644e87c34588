#pragma once

#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Redistributes a matrix from bands of rows to a few whole columns on each rank, and back, by one all-to-all each way.
class WholeColumns {
 public:
  /// Only the first `states` rows are moved, so estimated parameters can be left out. `rows` and `storage` must outlive
  /// this object. Others may use the storage between two uses here.
  WholeColumns(Rows& rows, Index states, Matrix& storage) : rows_(rows), states_(states), whole_(storage) {}

  Range columns_on(int rank, Index columns) const { return Range{0, columns}.part(rank, rows_.peers().size()); }
  /// Whether this rank's band already has all states in order, so that nothing needs to move.
  bool is_needless() const { return rows_.peers().size() == 1 && rows_.in_order(); }

  /// Collective. Returns this rank's columns, with the states in their own order.
  View from_bands(ConstView band);
  /// Collective. Moves the columns that `from_bands` returned, with any changes, back into the bands.
  void to_bands(View band);

 private:
  bool stages() const { return !rows_.in_order() && rows_.peers().size() > 1; }
  void learn_order();
  void each_message(ConstView band, View by_place, const auto& visit) const;

  Rows& rows_;
  Index states_;
  Matrix& whole_;
  Matrix by_place_;
  /// The state at each place. Empty if the states are in their own order.
  std::vector<Index> order_;
};

}  // namespace sutgsf
