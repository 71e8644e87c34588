#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// A reduced-rank unscented filter, run for each component that a rank owns. Both steps may throw ComponentFailure.
class ComponentFilter {
 public:
  virtual ~ComponentFilter() = default;

  /// Called ahead of the first cycle on this network, so that its faults show at once. Throws KeyError.
  virtual void prepare(const std::shared_ptr<const Network>& /*network*/) {}
  virtual OutcomeShape reserve(Reservation& room, const Sizes& sizes) = 0;

  /// Takes the component's sigma points through the model.
  virtual void forecast(const Task& task, Outcome& outcome) = 0;
  /// Adds a branch to the outcome for each pair of the noises' terms.
  virtual void update(const Task& task, Outcome& outcome) = 0;
  /// Called after both steps for a background check. A filter that keeps its forecast spares the model's runs when the
  /// same task comes again as `previewed`.
  virtual void keep_forecast(const Task& /*task*/) {}
};

/// The default method. It works on roots throughout and is exact on linear Gaussian problems.
std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context);

/// Takes a task with several stretches of process noise through all of them in every pass, and leaves the update at
/// their end to the inner filter.
std::unique_ptr<ComponentFilter> make_chain_filter(const Context& context, std::unique_ptr<ComponentFilter> inner);

/// The most forecasts that the splitting filter makes of a component on average: one of itself, and on each of six
/// levels three for each of at most four pieces that are heavy enough.
inline constexpr Index most_pieces_tried = 1 + 6 * 3 * 4;
/// Splits a component in three, again and again, while the inner filter finds it too wide for the model or the operator
/// to be nearly linear across it. This is how one mode becomes two.
std::unique_ptr<ComponentFilter> make_splitting_filter(const Context& context, std::unique_ptr<ComponentFilter> inner);

}  // namespace sutgsf
