#include "sutgsf/filter/analysis/observation_errors.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void ObservationErrors::reserve(Reservation& room, Index observations, bool correlated) {
  room.lists(observations, places_, variances_);
  for (Matrix* square : {&mixing_, &remainders_}) room(*square, correlated ? observations : 0, observations);
}

void ObservationErrors::select(const Distribution& all, Index term, std::span<const Index> places, ConstSpan scales) {
  all_ = &all;
  usual_term_ = all.independent ? all.heaviest() : term;
  places_.assign(places.begin(), places.end());
  scales_.assign(scales.begin(), scales.end());
  variances_.resize(places.size());
  for (Index j = 0; j < std::ssize(places); ++j) variances_[j] = given_variance(j, usual_term_);
  mixing_.resize(0, 0);
  if (all.terms[usual_term_].correlated()) factor(all.terms[usual_term_].root);
  has_exact_ = std::ranges::count(variances_, 0.0) > 0;
}

// Gram-Schmidt on the rows of R's root. Unlike a Cholesky factor it shows a singular R's zero variances clearly.
void ObservationErrors::factor(const Matrix& root) {
  const Index size = std::ssize(places_);
  mixing_.reset(size, size);
  remainders_.resize(size, root.cols());
  for (Index j = 0; j < size; ++j) {
    const Span rest = remainders_.row(j);
    copy_scaled(rest, scale(j), root.row(places_[j]));
    for (Index i = 0; i < j; ++i) {
      if (variances_[i] == 0) continue;
      mixing_(j, i) = dot(rest, remainders_.row(i)) / variances_[i];
      add_scaled(rest, -mixing_(j, i), remainders_.row(i));
    }
    const double left = squared_norm(rest);
    variances_[j] = left > 1e-20 * variances_[j] ? left : 0;
  }
}

void ObservationErrors::decorrelate(View equivalents, Span innovation) const {
  for (Index j = 0; j < mixing_.rows(); ++j) {
    for (Index i = 0; i < j; ++i) {
      add_scaled(equivalents.row(j), -mixing_(j, i), equivalents.row(i));
      innovation[j] -= mixing_(j, i) * innovation[i];
    }
  }
}

void ObservationErrors::add_variance(Index j, double variance) {
  added_.resize(variances_.size());
  added_[j] += variance;
}

}  // namespace sutgsf
