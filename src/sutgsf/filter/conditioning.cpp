#include "sutgsf/filter/conditioning.hpp"

#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

double pivot_tolerance(const Evidence& evidence) { return evidence.approximate ? 1e-11 : exact_pivot_ratio; }

/// Compares multiplications. The joint form also needs a covariance of full rank.
bool joint_is_cheaper(ConstView rows, const Evidence& evidence) {
  const auto outputs = static_cast<double>(rows.rows());
  const auto width = static_cast<double>(rows.cols());
  const double both = outputs + static_cast<double>(evidence.size());
  const double joint = both * both * both / 6 + square(evidence.states.empty() ? both : outputs) * width / 2;
  return outputs <= width && joint < width * width * (both + outputs + width) / 2;
}

}  // namespace

void Conditioner::operator()(ConstView rows, const Evidence& evidence, Term& term) {
  term.outlier_probability.clear();
  const bool plain = evidence.independent == nullptr && evidence.magnitude.empty() && form_ != Form::serial;
  const bool joint = form_ == Form::joint || (form_ == Form::cheapest && joint_is_cheaper(rows, evidence));
  if (plain && joint && update_jointly(rows, evidence, term)) return;
  if (!plain || !update_columns(evidence, term.fit))
    term.fit = serial_(evidence, coefficients_, term.outlier_probability);
  apply_coefficients(rows, evidence, term);
}

/// The upper triangle of the covariance of [seen z; rows z].
void Conditioner::joint_covariance(ConstView rows, const Evidence& evidence) {
  const Index observed = evidence.size();
  const Index outputs = rows.rows();
  if (evidence.states.empty()) {
    scratch_.resize(rows.cols(), observed + outputs);
    transpose(scratch_.columns(0, observed), evidence.seen);
    transpose(scratch_.columns(observed, outputs), rows);
    upper_gram(system_.columns(0, observed + outputs), scratch_);
    return;
  }
  // Every entry is one of the states' own covariance.
  const View own = system_.block(observed, observed, outputs, outputs);
  upper_outer(own, rows, scratch_);
  mirror_upper(own);
  for (Index j = 0; j < observed; ++j) {
    const ConstSpan source = own.row(evidence.states[j]);
    const Span target = system_.row(j);
    for (Index i = j; i < observed; ++i) target[i] = source[evidence.states[i]];
    copy_scaled(target.subspan(observed), 1, source);
  }
}

// In the space of observations. One Cholesky factor holds the whole update:
//   [S  HP | d]      [U  G | e]     with S = U' U,  gain times d = G' e,
//   [.   P | 0]  ->  [.  V | .]     and the posterior covariance V' V.
bool Conditioner::update_jointly(ConstView rows, const Evidence& evidence, Term& term) {
  const Index observed = evidence.size();
  const Index outputs = rows.rows();
  const Index both = observed + outputs;
  system_.resize(both, whole_packs(both + 1 + (scores_ ? observed : 0)));
  joint_covariance(rows, evidence);
  fill(system_.columns(both, system_.cols() - both), 0);
  Fit fit;
  for (Index j = 0; j < observed; ++j) {
    system_(j, j) += evidence.variance[j];
    system_(j, both) = evidence.innovation[j];
    if (scores_) system_(j, both + 1 + j) = std::sqrt(evidence.variance[j]);
    fit.bias += evidence.innovation[j] / std::sqrt(system_(j, j));
  }
  if (!cholesky(system_, pivot_tolerance(evidence))) return false;

  whitened_.resize(observed);
  for (Index j = 0; j < observed; ++j) {
    whitened_[j] = system_(j, both);
    add_scaled(term.mean, whitened_[j], system_.row(j).subspan(observed, outputs));
  }
  term.spread.resize(outputs, outputs);
  lower_factor(term.spread, system_.block(observed, observed, outputs, outputs));
  fit.misfit = squared_norm(whitened_);
  fit.log_likelihood = -(fit.misfit + log_determinant(system_.block(0, 0, observed, observed)) +
                         static_cast<double>(observed) * log_two_pi) /
                       2;
  if (scores_) {
    // (d' S^-1 (S - R) S^-1 d - trace S^-1 (S - R)) / 2
    back_substitute(system_.block(0, 0, observed, observed), whitened_);
    double twice = fit.misfit - static_cast<double>(observed);
    for (Index j = 0; j < observed; ++j) {
      twice += squared_norm(system_.row(j).subspan(both + 1, observed)) - evidence.variance[j] * square(whitened_[j]);
    }
    fit.inflation_score = twice / 2;
  }
  term.fit = fit;
  return true;
}

// In the space of columns, with Y = R^-1/2 seen:  [I + Y' Y | Y' R^-1/2 d | I]  ->  [U | e | U'^-1],
// and z = U^-1 (e + z').
bool Conditioner::update_columns(const Evidence& evidence, Fit& fit) {
  const Index width = evidence.seen.cols();
  fit = {};
  scratch_.resize(evidence.size(), width + 1);
  double log_variances = 0;
  for (Index j = 0; j < evidence.size(); ++j) {
    const double precision = 1 / std::sqrt(evidence.variance[j]);
    copy_scaled(scratch_.row(j), precision, evidence.seen.row(j));
    scratch_(j, width) = precision * evidence.innovation[j];
    log_variances += std::log(evidence.variance[j]) + log_two_pi;
    fit.bias += scratch_(j, width) / std::sqrt(1 + squared_norm(scratch_.row(j).first(width)));
  }
  system_.resize(width + 1, 2 * width + 1);
  upper_gram(system_.columns(0, width + 1), scratch_);
  const View normal = system_.view().band(0, width);
  for (Index i = 0; i < width; ++i) normal(i, i) += 1;
  set_identity(normal.columns(width + 1, width));
  if (!cholesky(normal, pivot_tolerance(evidence))) return false;

  coefficients_.transform.resize(width, width);
  transpose(coefficients_.transform, normal.columns(width + 1, width));
  coefficients_.shift.resize(width);
  copy(as_column(coefficients_.shift), normal.columns(width, 1));
  back_substitute(normal, coefficients_.shift);
  // As a sum of squares: the shorter d' R^-1 d - e' e cancels under a wide prior.
  fit.misfit = squared_norm(coefficients_.shift);
  for (Index j = 0; j < evidence.size(); ++j) {
    fit.misfit += square(scratch_(j, width) - dot(scratch_.row(j).first(width), coefficients_.shift));
  }
  fit.log_likelihood = -(fit.misfit + log_determinant(normal) + log_variances) / 2;
  return true;
}

void Conditioner::apply_coefficients(ConstView rows, const Evidence& evidence, Term& term) const {
  const Matrix& transform = coefficients_.transform;
  add_product(term.mean, rows, coefficients_.shift);
  term.spread.resize(rows.rows(), rows.cols());
  multiply(term.spread, rows, transform);
  if (!evidence.magnitude.empty()) {
    // What an exact observation leaves of a variance is rounding, and must not count as a direction.
    for (Index i = 0; i < rows.rows(); ++i) {
      if (squared_norm(term.spread.row(i)) < 1e-28 * squared_norm(rows.row(i))) fill(term.spread.view().band(i, 1), 0);
    }
  }
  if (scores_) {
    // (E[z' z] after the update - E[z' z] before it) / 2
    double twice = squared_norm(coefficients_.shift);
    for (Index i = 0; i < transform.rows(); ++i) twice += squared_norm(transform.row(i)) - 1;
    term.fit.inflation_score = twice / 2;
  }
}

}  // namespace sutgsf
