#pragma once

#include "sutgsf/filter/analysis/serial_update.hpp"
#include "sutgsf/math/roots.hpp"

namespace sutgsf {

/// The update under independent errors, each of which draws its own term of a mixture. The observations judge each
/// other, and their order does not matter.
///
/// For a few observations it sums over every assignment of terms, which is Bayes's rule. For more, it finds the
/// likeliest assignment, and then gives each observation in turn its whole mixture back, given all the others.
class OutlierUpdate {
 public:
  InnovationStatistics operator()(const Likelihood& likelihood, Coefficients& posterior);
  /// With only these observations.
  InnovationStatistics operator()(const Likelihood& likelihood, std::span<const Index> equations,
                                  Coefficients& posterior);

  void reserve(Reservation& room, Index observations, Index width) {
    room(moved_, observations, width);
    room.each(hypotheses_, {0, 2},
              [&](Reservation& each, Hypothesis& one) { each(one.posterior.transform, width, width); });
  }

  /// Of each term, for one of the last call's equations.
  ConstSpan probabilities(Index j) const { return probabilities_.row(j); }
  /// That its error is not from the heaviest term.
  double outlier_probability(Index j) const;

 private:
  /// The posterior under one term for each observation so far.
  struct Hypothesis {
    std::vector<Index> terms;
    Coefficients posterior;
    InnovationStatistics statistics;
  };
  /// One observation's prediction without that observation.
  struct Cavity {
    double innovation = 0;
    double variance = 0;
    /// The share of the variance that the observation leaves.
    double kept = 1;
    ScalarUpdate under_own_term = {};
  };

  InnovationStatistics update(Coefficients& posterior);
  void assume(Hypothesis& hypothesis, ConstSpan seen, Index term);

  InnovationStatistics sum_over_assignments(Coefficients& posterior);
  void span_observations();
  void merge_hypotheses(InnovationStatistics& statistics, Coefficients& posterior);

  InnovationStatistics refine_likeliest(Coefficients& posterior);
  void climb_from(std::span<const Index> terms, Hypothesis& hypothesis);
  Cavity cavity(Index place, Index term, double residual, double variance) const;
  void exchange(Hypothesis& hypothesis, const Cavity& cavity, const ScalarUpdate& update) const;

  const Likelihood* likelihood_ = nullptr;
  /// The equations, in an order that follows from their content. A place is one in this order.
  std::vector<Index> order_;
  Vector forecast_variance_, row_;
  Matrix probabilities_;
  Pool<Hypothesis> hypotheses_;
  std::vector<Index> start_;
  /// Orthonormal directions of z that the observations see, and the observations along them.
  Matrix basis_, reduced_;
  Matrix stacked_, narrow_, moved_;
  Triangularizer triangularize_;
};

}  // namespace sutgsf
