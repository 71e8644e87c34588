#pragma once

#include "sutgsf/filter/analysis/departures.hpp"
#include "sutgsf/filter/analysis/linearization_point.hpp"
#include "sutgsf/filter/analysis/transform.hpp"
#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// Turns departures into a transform, and applies that to any rows. It never sees an operator or a model.
class Analysis {
 public:
  virtual ~Analysis() = default;

  /// Works out what it needs of the observations' positions, unless it has done so last. Throws KeyError.
  virtual void prepare(const std::shared_ptr<const Sites>& /*sites*/) {}
  /// `width` is the length of z.
  virtual OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) = 0;

  /// Updates the targets, of which the first is the states. Of the branch it sets only what the analysis itself finds:
  /// the statistics, the outlier probabilities, and the local figures.
  virtual void update(const Departures& departures, Targets targets, Branch& branch) = 0;
  /// Gives the posterior of the first entries of z, which is where the next pass should put its sigma points. The
  /// start state has so many `directions`, and together with the process noise so many `inputs`.
  virtual void smooth(const Departures& departures, Index directions, Index inputs, LinearizationPoints& next) = 0;
};

/// Every observation acts on every state.
std::unique_ptr<Analysis> make_global_analysis(const Context& context);

}  // namespace sutgsf
