#include "sutgsf/filter/local/local_domain.hpp"

#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

// The rows are padded with zeros to whole vectors, so that the products have no slow tail.
void LocalDomain::start(const LocalDepartures& departures, Index most_equations) {
  width_ = departures.equivalents.cols();
  tolerance_ = departures.tolerance();
  count_ = 0;
  widening_ = 1;
  const Index padded = whole_packs(width_ + 1);
  if (equations_.cols() == padded && equations_.rows() >= most_equations && gram_.rows() == width_) return;
  equations_.reset(std::max(equations_.rows(), most_equations), padded);
  gram_.resize(width_, padded);
}

/// Appends the list's equations, and sets the upper part of `gram` to their [G | b].
DomainFit LocalDomain::append(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift,
                              View gram) {
  const Index first = count_;
  DomainFit sums;
  for (const auto& [offset, taper] : list.neighbours) {
    const LocalDepartures::Equation& equation = departures.equations[list.first + offset];
    if (equation.row < 0) continue;
    const ConstSpan equivalents = departures.equivalents.row(equation.row);
    const double factor = std::sqrt(taper * equation.precision);
    const double innovation = factor * (equation.innovation + (shift.empty() ? 0 : dot(shift, equivalents)));
    copy_scaled(equations_.row(count_), factor, equivalents);
    equations_(count_++, width_) = innovation;
    sums.misfit += innovation * innovation;
    sums.add(equation, taper);
  }
  upper_gram(gram, equations_.view().band(first, count_ - first));
  return sums;
}

void LocalDomain::complete_gram() {
  // The rounding of G, beside the I that it is added to, is the machine precision times this.
  constexpr double most_trace = 1e8;
  mirror_upper(gram_.columns(0, width_));
  double trace = 0;
  for (Index i = 0; i < width_; ++i) trace += gram_(i, i);
  stiff_ = trace > most_trace;
}

void LocalDomain::gather(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift) {
  start(departures, std::ssize(list.neighbours));
  sums_ = append(departures, list, shift, gram_);
  complete_gram();
}

void LocalDomain::gather_from_bands(const LocalDepartures& departures,
                                    std::span<const std::vector<Neighbourhoods::Neighbour>> lists, ConstSpan shift,
                                    Rows& bands) {
  constexpr std::array figures{&DomainFit::log_likelihood, &DomainFit::misfit, &DomainFit::coverage,
                               &DomainFit::squared_coverage, &DomainFit::score};
  start(departures, std::ssize(departures.equations));
  const Index padded = gram_.cols();
  scratch_.resize(width_, padded + std::ssize(figures));
  auto list = lists.begin();
  bands.sum(scratch_, [&](Range /*rows*/, View part) {
    const DomainFit sums = append(departures, {0, *list++}, shift, part.columns(0, padded));
    for (Index f = 0; f < std::ssize(figures); ++f) part(0, padded + f) = sums.*figures.at(f);
  });
  copy(gram_, scratch_.columns(0, padded));
  for (Index f = 0; f < std::ssize(figures); ++f) sums_.*figures.at(f) = scratch_(0, padded + f);
  complete_gram();
  if (stiff_) count_ = bands.peers().stack_on_all(equations_.view().band(0, count_), equations_);
}

void LocalDomain::solve(double widening) {
  if (const double change = widening / std::exchange(widening_, widening); change != 1) {
    copy_scaled(gram_, change, gram_);
    for (const View part : {gram_.columns(0, width_), equations_.block(0, 0, count_, width_)})
      copy_scaled(part, change, part);
  }
  StiffLeastSquares::Fit solved{not_a_number};
  has_transform_ = stiff_;
  factor_ = gram_;
  for (Index i = 0; i < width_; ++i) factor_(i, i) += 1;
  if (stiff_) {
    solved = stiff_solver_(equations_.block(0, 0, count_, width_ + 1), coefficients_, transform_);
    polar_.make_symmetric(transform_);
  } else if (cholesky(factor_, 0)) {
    coefficients_.resize(width_);
    copy(as_column(coefficients_), factor_.columns(width_, 1));
    solved = {std::max(sums_.misfit - squared_norm(coefficients_), 0.0), log_determinant(factor_)};
    back_substitute(factor_, coefficients_);
  }
  if (std::isnan(solved.misfit))
    throw ComponentFailure("a local analysis is not finite: the forecast or the observation is far too large");
  copy_scaled(coefficients_, widening, coefficients_);
  fit_ = sums_;
  fit_.misfit = solved.misfit;
  fit_.log_likelihood -= (solved.misfit + solved.log_determinant) / 2;
}

void LocalDomain::posterior_rows(ConstView rows, View out) {
  if (rows.rows() > width_ && !std::exchange(has_transform_, true)) {
    for (Matrix* square : {&scratch_, &transform_}) square->resize(width_, width_);
    set_identity(scratch_);
    inverse_root_(gram_.columns(0, width_), scratch_, tolerance_, transform_);
  }
  has_transform_ ? multiply(out, rows, transform_) : inverse_root_(gram_.columns(0, width_), rows, tolerance_, out);
  if (widening_ != 1) copy_scaled(out, widening_, out);
}

}  // namespace sutgsf
