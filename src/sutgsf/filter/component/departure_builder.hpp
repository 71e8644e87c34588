#pragma once

#include "sutgsf/filter/analysis/departures.hpp"
#include "sutgsf/filter/forecast/linearization.hpp"

namespace sutgsf {

/// Compares a fit with the observations. This is the last step that knows the operator. It serves one term of the
/// errors, or all terms where each error draws its own.
class DepartureBuilder {
 public:
  DepartureBuilder(const Context& context, Index term) : term_(term), rows_(context.rows), observe_(context) {}

  /// Each error's variance grows by `added_share` times the variance of its equivalent. The result is valid until the
  /// next call, or the next change of `fit`.
  Departures operator()(const Linearization& fit, const ObservationSet& observations, double added_share);
  void reserve(Reservation& room, const Sizes& sizes, Index width);

 private:
  void select(const ObservationSet& observations);
  void add_shared_variance(ConstSpan extra_variance);
  void choose_turns(ConstView equivalents);
  void measure_magnitudes(const Linearization& fit, const ObservationSet& observations);

  Index term_;
  Rows& rows_;
  PresentOperator observe_;
  /// What `errors_`, `periods_` and `states_` were made for. A table's rows mostly leave them as they are.
  std::shared_ptr<const Network> network_;
  std::vector<Index> present_;
  bool scaled_ = false;
  ObservationErrors errors_;
  /// The period of each place in the network, with zero for one that is no angle. It is empty where none is an angle.
  Vector periods_;
  std::vector<Index> states_, angles_;
  Vector innovation_, magnitude_, readings_by_state_;
  Matrix decorrelated_, probes_, probed_;
};

}  // namespace sutgsf
