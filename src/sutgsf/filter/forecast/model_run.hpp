#pragma once

#include "sutgsf/filter/context.hpp"

namespace sutgsf {

/// Advances sigma points over the interval, and counts the runs and the time. `excess` is as in Model::advance,
/// and `passing` as in `observe_in_passing`.
void run_model(const Context& context, const Interval& interval, View points, Effort& effort, View excess = {},
               const Network* window = nullptr, View passing = {});

/// Throws ComponentFailure that names the first row of `values` that is not finite, as in
/// "the model returned NaN for state 3".
void require_finite(ConstView values, std::string_view source, std::string_view row_name);

/// H of each column, for the observations that are present.
class PresentOperator {
 public:
  explicit PresentOperator(Model& model) : model_(model) {}
  /// Throws ComponentFailure where a nonlinear operator gives a value that is not finite. Its
  /// angles come out within half a turn of the last column's.
  void operator()(ConstView points, const ObservationSet& observations, Matrix& values);
  void reserve(Reservation& room, const Sizes& sizes, Index points);

 private:
  Model& model_;
  Matrix all_;
};

}  // namespace sutgsf
