#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

class Analysis;

/// A reduced-rank unscented filter, run for each component that a rank owns. Both steps may throw ComponentFailure.
class ComponentFilter {
 public:
  virtual ~ComponentFilter() = default;

  /// Ahead of the first cycle on this network, so that its faults show at once. Throws KeyError.
  virtual void prepare(const std::shared_ptr<const Network>& /*network*/) {}
  virtual OutcomeShape reserve(Reservation& room, const Sizes& sizes) = 0;

  /// Takes the component's sigma points through the model.
  virtual void forecast(const Task& task, Outcome& outcome) = 0;
  /// Both steps for a task that observes nothing, ahead of the same task with its observations.
  virtual void preview(const Task& task, Outcome& outcome) {
    forecast(task, outcome);
    update(task, outcome);
  }
  /// Adds a branch to the outcome for each pair of the noises' terms.
  virtual void update(const Task& task, Outcome& outcome) = 0;
};

/// The one that the settings ask for.
std::unique_ptr<ComponentFilter> make_component_filter(const Context& context);

/// The default method. It works on roots throughout and is exact on linear Gaussian problems. With
/// `measures_curvature`, it sets Outcome::curvature.
std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context, std::unique_ptr<Analysis> analysis,
                                                         bool measures_curvature);

/// Whether the passes refit all stretches of noise between two observations, and not just the last. That takes square
/// matrices for each, and one Gaussian throughout.
bool chains_pieces(const System& system, const Settings& settings);
inline constexpr Index most_chained_pieces = 1000;
/// Does so for a task with pieces, and leaves the update at their end to the other filter.
std::unique_ptr<ComponentFilter> make_chain_filter(const Context& context, std::unique_ptr<ComponentFilter> inner);

/// For each component, on average: itself, and on each of six levels three pieces of at most four that are heavy
/// enough.
inline constexpr Index most_pieces_tried = 1 + 6 * 3 * 4;
/// Runs a filter that measures curvature, and splits a component in three, again and again, while it is too wide for
/// the model or the operator to be nearly linear across it. This is how one mode becomes two.
std::unique_ptr<ComponentFilter> make_splitting_filter(const Context& context, std::unique_ptr<ComponentFilter> inner);

}  // namespace sutgsf
