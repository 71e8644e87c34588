#pragma once

#include "sutgsf/filter/analysis/scalar_update.hpp"
#include "sutgsf/math/roots.hpp"

namespace sutgsf {

/// The update under independent errors, each of which draws its own term of a mixture. The observations judge each
/// other, and their order does not matter.
///
/// For a few observations it sums over every assignment of terms, which is Bayes's rule. For more, it finds the
/// likeliest assignment, and then gives each observation in turn its whole mixture back, given all the others.
class OutlierUpdate {
 public:
  /// Takes only these `equations` of the departures, or all where none are named.
  InnovationStatistics operator()(const Departures& departures, Transform& posterior, Vector& outlier_probability,
                                  std::span<const Index> equations = {});
  void reserve(Reservation& room, Index observations, Index width) {
    room(moved_, observations, width);
    room.each(hypotheses_, {0, 2},
              [&](Reservation& each, Hypothesis& one) { each(one.posterior.matrix, width, width); });
  }

  /// The posterior probability of each term, for one of the last call's observations.
  ConstSpan probabilities(Index j) const { return probabilities_.row(j); }

 private:
  /// The posterior under one term for each observation so far.
  struct Hypothesis {
    std::vector<Index> terms;
    Transform posterior;
    InnovationStatistics statistics;
  };
  /// What all the other observations say of one observation's equivalent: the cavity distribution of expectation
  /// propagation.
  struct Cavity {
    double innovation = 0;
    double variance = 0;
    /// The share of the variance that the observation leaves.
    double kept = 1;
    ScalarUpdate under_own_term = {};
  };

  void assume(Hypothesis& hypothesis, ConstSpan equivalents, Index term);

  InnovationStatistics sum_over_assignments(Transform& posterior);
  void span_observations();
  void merge_hypotheses(InnovationStatistics& statistics, Transform& posterior);

  InnovationStatistics refine_likeliest(Transform& posterior);
  void climb_from(std::span<const Index> terms, Hypothesis& hypothesis);
  Cavity cavity(Index place, Index term, double residual, double variance) const;
  void exchange(Hypothesis& hypothesis, const Cavity& cavity, const ScalarUpdate& update) const;

  const Departures* departures_ = nullptr;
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
