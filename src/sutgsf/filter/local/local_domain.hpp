#pragma once

#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/math/inverse_root.hpp"

namespace sutgsf {

/// The observations as every local analysis reads them, by their place in the network.
struct LocalLikelihood {
  struct Equation {
    /// Its row in `seen`, or -1 where it is missing.
    Index row = -1;
    double precision = 0;
    double innovation = 0;
    /// Its part of the log-likelihood that does not depend on the state.
    double constant = 0;
    /// As InnovationStatistics::inflation_score, if it were alone.
    double score = 0;
  };

  ConstView seen;
  std::vector<Equation> equations;
  bool approximate = false;

  /// Of the posterior's root.
  double tolerance() const { return approximate ? 1e-6 : 1e-14; }
};

/// How well the forecast explained a domain's observations.
struct DomainFit {
  double log_likelihood = 0;
  double misfit = 0;
  /// The sum of the tapers, and of their squares.
  double coverage = 0;
  double squared_coverage = 0;
  double score = 0;
};

/// One domain's update from the observations around it, each with its precision times its taper:
/// G = Y' R^-1 Y, pull = Y' R^-1 d, and z ~ N((I + G)^-1 pull, (I + G)^-1).
class LocalDomain {
 public:
  /// `shift` is where this domain's last pass put z's first entries; it may be empty.
  void gather(const LocalLikelihood& likelihood, const Neighbourhoods::List& list, ConstSpan shift);
  /// What `gather` has found adds up over the observations. These two pass it on, and take a sum of it.
  static Index sum_columns(Index width) { return width + 5; }
  void write_sums(View sums) const;
  void take_sums(const LocalLikelihood& likelihood, ConstView sums);
  /// Solves with the forecast's root times `widening`. Throws ComponentFailure.
  void solve(double widening);

  DomainFit fit() const { return {log_likelihood_, misfit_, coverage_, squared_coverage_, score_}; }
  double widening() const { return widening_; }
  /// The mean of z, times the widening.
  ConstSpan coefficients();
  /// rows (I + G)^-1/2. The symmetric root keeps the columns smooth from one state to the next.
  void posterior_rows(ConstView rows, View out);
  /// Works out that root itself, which pays for many rows.
  void make_transform();

 private:
  Index width_ = 0;
  double tolerance_ = 0;
  double widening_ = 1;
  double constant_ = 0;
  double coverage_ = 0;
  double squared_coverage_ = 0;
  double weighted_squares_ = 0;
  double log_likelihood_ = 0;
  double misfit_ = 0;
  double score_ = 0;
  /// [Y | d] with each row times the root of its precision; [G | pull]; and the factor of [I + G | pull].
  Matrix rows_, gram_, factor_;
  /// (I + G)^-1/2 itself, where the last solve has met more rows than it has.
  Matrix identity_, transform_;
  bool has_transform_ = false;
  Vector coefficients_;
  InverseRoot inverse_root_;
};

}  // namespace sutgsf
