#include "sutgsf/filter/local/local_domain.hpp"

#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void LocalDomain::gather(const LocalLikelihood& likelihood, const Neighbourhoods::List& list, ConstSpan shift) {
  width_ = likelihood.seen.cols();
  tolerance_ = likelihood.tolerance();
  const Index padded = whole_packs(width_ + 1);
  if (rows_.cols() != padded || rows_.rows() < std::ssize(list.neighbours) || gram_.rows() != width_) {
    rows_.reset(std::max(rows_.rows(), std::ssize(list.neighbours)), padded);
    gram_.resize(width_, padded);
    factor_.resize(width_, padded);
  }
  Index count = 0;
  double constant = 0;
  double coverage = 0;
  double squared_coverage = 0;
  double squares = 0;
  score_ = 0;
  for (const Neighbourhoods::Neighbour& neighbour : list.neighbours) {
    const LocalLikelihood::Equation& equation = likelihood.equations[list.first + neighbour.offset];
    if (equation.row < 0) continue;
    const ConstSpan seen = likelihood.seen.row(equation.row);
    const double trust = std::sqrt(neighbour.weight * equation.precision);
    const double innovation = trust * (equation.innovation + (shift.empty() ? 0 : dot(shift, seen)));
    copy_scaled(rows_.row(count), trust, seen);
    rows_(count++, width_) = innovation;
    squares += innovation * innovation;
    constant += neighbour.weight * equation.constant;
    coverage += neighbour.weight;
    score_ += neighbour.weight * equation.score;
    squared_coverage += neighbour.weight * neighbour.weight;
  }
  constant_ = constant;
  coverage_ = coverage;
  squared_coverage_ = squared_coverage;
  weighted_squares_ = squares;
  widening_ = 1;
  upper_gram(gram_, rows_.block(0, 0, count, padded));
  mirror_upper(gram_.columns(0, width_));
}

void LocalDomain::write_sums(View sums) const {
  copy(sums, gram_.columns(0, width_ + 1));
  std::ranges::copy(std::array{constant_, coverage_, squared_coverage_, weighted_squares_}, &sums(0, width_ + 1));
}

void LocalDomain::take_sums(const LocalLikelihood& likelihood, ConstView sums) {
  gather(likelihood, {}, {});
  copy(gram_, sums.columns(0, width_ + 1));
  const double* figure = &sums(0, width_ + 1);
  for (double* own : {&constant_, &coverage_, &squared_coverage_, &weighted_squares_}) *own = *figure++;
}

void LocalDomain::solve(double widening) {
  if (widening != widening_) {
    copy_scaled(gram_, widening / widening_, gram_);
    copy_scaled(gram_.columns(0, width_), widening / widening_, gram_.columns(0, width_));
    widening_ = widening;
  }
  has_transform_ = false;
  factor_ = gram_;
  for (Index i = 0; i < width_; ++i) factor_(i, i) += 1;
  if (!cholesky(factor_, 0)) {
    throw ComponentFailure(
        "a local analysis broke down: its observations are too precise beside the forecast's spread");
  }
  double explained = 0;
  for (Index i = 0; i < width_; ++i) explained += square(factor_(i, width_));
  misfit_ = std::max(weighted_squares_ - explained, 0.0);
  log_likelihood_ = constant_ - (misfit_ + log_determinant(factor_)) / 2;
}

ConstSpan LocalDomain::coefficients() {
  coefficients_.resize(width_);
  for (Index i = 0; i < width_; ++i) coefficients_[i] = widening_ * factor_(i, width_);
  back_substitute(factor_, coefficients_);
  return coefficients_;
}

void LocalDomain::make_transform() {
  for (Matrix* square : {&identity_, &transform_}) square->resize(width_, width_);
  set_identity(identity_);
  inverse_root_(gram_.columns(0, width_), identity_, tolerance_, transform_);
  has_transform_ = true;
}

void LocalDomain::posterior_rows(ConstView rows, View out) {
  if (rows.rows() > width_ && !has_transform_) make_transform();
  has_transform_ ? multiply(out, rows, transform_) : inverse_root_(gram_.columns(0, width_), rows, tolerance_, out);
  if (widening_ != 1) copy_scaled(out, widening_, out);
}

}  // namespace sutgsf
