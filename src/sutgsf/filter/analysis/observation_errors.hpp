#pragma once

#include "sutgsf/math/distribution.hpp"

namespace sutgsf {

/// The errors of one analysis's observations, of whatever kind, with any variance that the filter adds to them. An
/// analysis sees them as uncorrelated. Each is Gaussian, or else draws its own term of a mixture, as outliers do.
class ObservationErrors {
 public:
  ObservationErrors() = default;
  explicit ObservationErrors(Vector variances) : variances_(std::move(variances)) {}

  /// Takes the errors at these places of a distribution, with their standard deviations times `scales` unless that is
  /// empty. Where all errors draw one term together, it takes this `term`. The distribution must outlive their use.
  void select(const Distribution& all, Index term, std::span<const Index> places, ConstSpan scales);
  void reserve(Reservation& room, Index observations, bool correlated);

  /// Correlated errors need this before an analysis. It turns the observations into combinations of them whose errors
  /// are uncorrelated, and to which the variances below belong.
  void decorrelate(View equivalents, Span innovation) const;
  bool correlated() const { return mixing_.rows() > 0; }

  /// Adds to the variance of error j, under every term, until `clear_added` is called.
  void add_variance(Index j, double variance);
  void clear_added() { added_.clear(); }

  /// The mean and variance of error j. Under a mixture they are those of its heaviest term.
  double mean(Index j) const { return mean(j, usual_term_); }
  double variance(Index j) const { return variances_[j] + added(j); }
  bool has_exact() const { return has_exact_; }

  bool is_mixture() const { return all_ != nullptr && all_->independent; }
  /// The remaining members describe the terms of a mixture.
  Index terms() const { return std::ssize(all_->terms); }
  Index usual_term() const { return usual_term_; }
  bool is_outlier(Index term) const { return all_->is_outlier(term); }
  double weight(Index term) const { return all_->terms[term].weight; }
  double mean(Index j, Index term) const { return all_->terms[term].mean[places_[j]]; }
  double variance(Index j, Index term) const { return given_variance(j, term) + added(j); }

 private:
  double added(Index j) const { return added_.empty() ? 0 : added_[j]; }
  double scale(Index j) const { return scales_.empty() ? 1 : scales_[j]; }
  double given_variance(Index j, Index term) const {
    return all_->terms[term].variance[places_[j]] * (scale(j) * scale(j));
  }
  void factor(const Matrix& root);

  const Distribution* all_ = nullptr;
  Index usual_term_ = 0;
  std::vector<Index> places_;
  Vector scales_, variances_, added_;
  bool has_exact_ = false;
  /// The L of R = L diag(variances) L', below its unit diagonal. It has no rows where R is diagonal.
  Matrix mixing_;
  Matrix remainders_;
};

}  // namespace sutgsf
