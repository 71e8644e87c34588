#pragma once

#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/component/departure_builder.hpp"

namespace sutgsf {

/// From a linear fit of a cycle to a branch of the posterior. `run` and `analyze` both go through it. Each `term` is
/// one of the observation errors' mixture.
class BranchAnalysis {
 public:
  explicit BranchAnalysis(const Context& context);

  void prepare(const std::shared_ptr<const Network>& network) { analysis_->prepare(network); }
  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width);

  /// The forecast's equivalents of the whole network, without errors.
  void predict(const Task& task, const Linearization& fit, Prediction& prediction);
  /// Where the next pass should put its sigma points. It counts a further share of each equivalent's variance as error.
  void smooth(const Task& task, const Linearization& fit, Index term, double tempering, LinearizationPoints& next);
  /// Sets the branch from the fit and the task's observations, if there are any. The smoother's past is given as
  /// `past_mean` + `past_root` z, on the first of the fit's columns. The fit's root may be the branch's own, which is
  /// then updated in place.
  void analyse(const Task& task, const Linearization& fit, Index term, Branch& branch, ConstSpan past_mean = {},
               ConstView past_root = {});
  /// Replaces the branch's mean by that of a second analysis, which has the task's earlier correlations beside the
  /// fit's own. The fit must be around the prior, with a linear operator and no window.
  void blend_earlier_columns(const Task& task, const Linearization& fit, Index term, Branch& branch);

 private:
  DepartureBuilder& builder(Index term);
  void measure_variance_reduction(const Linearization& fit, const Departures& departures, Branch& branch) const;

  Context context_;
  std::unique_ptr<Analysis> analysis_;
  std::vector<DepartureBuilder> builders_;
  Predictor predict_;
  std::vector<Target> targets_;
  /// For each observation of a window, the row of the state that it reads most of.
  std::vector<Index> nearest_states_;
  Forecast blended_;
  Linearization blended_fit_;
  LinearizationPoints prior_, posterior_;
};

}  // namespace sutgsf
