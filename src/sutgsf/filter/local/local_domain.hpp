#pragma once

#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/math/inverse_root.hpp"
#include "sutgsf/math/lapack.hpp"
#include "sutgsf/math/stiff_least_squares.hpp"

namespace sutgsf {

/// The departures as every domain reads them: by their place in the network, and each with a Gaussian error.
struct LocalDepartures {
  struct Equation {
    /// Its row in `equivalents`, or -1 where the value is missing.
    Index row = -1;
    double precision = 0;
    double innovation = 0;
    /// Its part of the log-likelihood that does not depend on the state.
    double constant = 0;
    /// The InnovationStatistics::inflation_score that it would give alone.
    double score = 0;
  };

  ConstView equivalents;
  std::vector<Equation> equations;
  bool approximate = false;

  /// The relative error that the posterior's root may have.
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

  /// Adds what does not depend on the solution.
  void add(const LocalDepartures::Equation& equation, double taper) {
    log_likelihood += taper * equation.constant;
    coverage += taper;
    squared_coverage += taper * taper;
    score += taper * equation.score;
  }
};

/// One domain's transform from the observations around it, each with its precision times its taper. With
/// G = Y' R^-1 Y and b = Y' R^-1 d, it is z ~ N((I + G)^-1 b, (I + G)^-1).
class LocalDomain {
 public:
  /// `shift` is where this domain's last pass put the first entries of z. It is empty in the first pass.
  void gather(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift);
  /// Collective: the same for the observations of all bands, from a list for each own block.
  void gather_from_bands(const LocalDepartures& departures,
                         std::span<const std::vector<Neighbourhoods::Neighbour>> lists, ConstSpan shift, Rows& bands);
  /// Solves with the forecast's root times `widening`. Throws ComponentFailure.
  void solve(double widening);

  const DomainFit& fit() const { return fit_; }
  double widening() const { return widening_; }
  /// The mean of z, times the widening.
  ConstSpan coefficients() const { return coefficients_; }
  /// out = rows (I + G)^-1/2, times the widening. The symmetric root keeps the columns smooth from state to state.
  void posterior_rows(ConstView rows, View out);

 private:
  void start(const LocalDepartures& departures, Index most_equations);
  DomainFit append(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift, View gram);
  void complete_gram();

  Index width_ = 0;
  Index count_ = 0;
  double tolerance_ = 0;
  double widening_ = 1;
  /// Before and after the solution. The first has d' R^-1 d as its misfit.
  DomainFit sums_, fit_;
  /// [Y | d] with each row times the root of its precision; [G | b]; and the Cholesky factor of [I + G | b].
  Matrix equations_, gram_, factor_;
  /// Whether G is too large to be added to I without loss.
  bool stiff_ = false;
  /// (I + G)^-1/2 itself, where it has been worked out.
  Matrix transform_, scratch_;
  bool has_transform_ = false;
  Vector coefficients_;
  InverseRoot inverse_root_;
  StiffLeastSquares stiff_solver_;
  PolarFactor polar_;
};

}  // namespace sutgsf
