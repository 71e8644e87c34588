#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// Advances sigma points over the interval, and counts the runs and the time. `excess` is as in Model::advance,
/// and `window` as in `advance_reading`.
void run_model(const Context& context, const Interval& interval, View points, Effort& effort, View excess = {},
               const Network* window = nullptr);

/// Unless the row is finite, throws a ComponentFailure such as "the model returned NaN for state 3".
void require_finite_row(ConstSpan row, std::string_view source, std::string_view row_name, Index number);
/// Collective: throws that in every band, for the first of the model's states that is not finite.
void require_finite(Rows& rows, ConstView states);

/// Applies the operator to each column of states, for the observations that have a value.
class PresentOperator {
 public:
  explicit PresentOperator(const Context& context) : model_(context.system.model), rows_(context.rows) {}
  /// Throws ComponentFailure where a nonlinear operator gives a value that is not finite. Its
  /// angles come out within half a turn of the last column's.
  void operator()(ConstView points, const ObservationSet& observations, Matrix& values);
  void reserve(Reservation& room, const Sizes& sizes, Index points);

 private:
  Model& model_;
  Rows& rows_;
  Matrix all_;
};

}  // namespace sutgsf
