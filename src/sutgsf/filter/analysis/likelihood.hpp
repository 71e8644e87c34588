#pragma once

#include "sutgsf/filter/forecast/linearization.hpp"

namespace sutgsf {

/// An observation as uncorrelated equations in z ~ N(0, I):  innovation = seen z + error.
struct Likelihood {
  ConstView seen;
  ConstSpan innovation;
  /// Of each error; zero for an exact observation.
  ConstSpan variance;
  /// The size of the numbers behind each equation, against which rounding is judged. Empty unless one is exact.
  ConstSpan magnitude = {};
  /// Where equation j observes one state, which one. Otherwise empty.
  std::span<const Index> states = {};
  /// Where each error draws its own term: the mixture. The innovation then still holds the terms' means.
  const Distribution* independent = nullptr;
  const Observation* observation = nullptr;
  /// A fit of a curved map is an approximation, and need not be solved to the last digit.
  bool approximate = false;

  Index size() const { return seen.rows(); }
};

/// Makes the likelihood for one term of the observation noise, or for all where the errors are independent.
class LikelihoodBuilder {
 public:
  LikelihoodBuilder(System& system, const Distribution::Term& noise);

  /// Valid until the next call, or the next change of `fit`.
  Likelihood operator()(const Linearization& fit, const Observation& observation);
  double weight() const { return system_.observation_noise.independent ? 1 : noise_.weight; }

 private:
  void select(const Observation& observation);
  void decorrelate(const Observation& observation);
  void measure_magnitudes(const Linearization& fit, const Observation& observation);

  System& system_;
  const Distribution::Term& noise_;
  PresentOperator observe_;
  /// The observations that `variance_`, `mixing_` and `states_` were made for.
  std::vector<Index> present_;
  std::vector<Index> states_;
  /// By observation in the system, with zero for one that is no angle. Empty where none is.
  Vector periods_;
  Vector variance_, innovation_, magnitude_;
  bool exact_ = false;
  bool scaled_ = false;
  /// R = L diag(variance) L', with a unit diagonal in L.
  Matrix mixing_;
  Matrix seen_, scratch_, probed_;
};

}  // namespace sutgsf
