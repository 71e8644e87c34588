#pragma once

#include "sutgsf/filter/forecast/linearization.hpp"

namespace sutgsf {

/// Observations as uncorrelated equations in z ~ N(0, I):  innovation = seen z + error.
struct Likelihood {
  ConstView seen;
  ConstSpan innovation;
  /// Of each error; zero for an exact observation. Of independent errors, the heaviest term's.
  ConstSpan variance;
  /// The size of the numbers behind each equation, against which rounding is judged. Empty unless one is exact.
  ConstSpan magnitude = {};
  /// Where equation j observes one state, which one. Otherwise empty.
  std::span<const Index> states = {};
  /// Where each error draws its own term: the mixture. The innovation then still holds the terms' means.
  const Distribution* independent = nullptr;
  const ObservationSet* observations = nullptr;
  /// A fit of a curved map is an approximation, and need not be solved to the last digit.
  bool approximate = false;

  /// Where each band has only the equations that it counts, block by block: those bands.
  Rows* bands = nullptr;

  Index size() const { return seen.rows(); }
  /// Over the equations of all bands. `add` adds the share of some to a matrix of zeros.
  void sum(View total, FunctionRef<Range, View> add) const;
};

/// Makes the likelihood under one term of the errors, or under all where they are independent.
class LikelihoodBuilder {
 public:
  LikelihoodBuilder(const Context& context, Index term) : term_(term), rows_(context.rows), observe_(context) {}

  /// Valid until the next call, or the next change of `fit`.
  Likelihood operator()(const Linearization& fit, const ObservationSet& observations);
  void reserve(Reservation& room, const Sizes& sizes, Index width);

 private:
  const Distribution::Term& noise() const {
    return network_->errors.terms[network_->errors.independent ? network_->errors.heaviest() : term_];
  }
  void choose_turns(ConstView seen);
  void select(const ObservationSet& observations);
  void decorrelate(const ObservationSet& observations);
  void measure_magnitudes(const Linearization& fit, const ObservationSet& observations);

  Index term_;
  Rows& rows_;
  PresentOperator observe_;
  /// What `periods_`, `variance_`, `mixing_` and `states_` were made for.
  std::shared_ptr<const Network> network_;
  std::vector<Index> present_;
  std::vector<Index> states_, angles_;
  /// By place in the network, with zero for one that is no angle. Empty where none is.
  Vector periods_;
  Vector variance_, innovation_, magnitude_;
  bool exact_ = false;
  bool scaled_ = false;
  /// R = L diag(variance) L', with a unit diagonal in L.
  Matrix mixing_;
  Matrix seen_, scratch_, probed_;
};

}  // namespace sutgsf
