#include "sutgsf/filter/analysis/outlier_update.hpp"

#include <numeric>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr double most_assignments = 256;

}  // namespace

InnovationStatistics OutlierUpdate::operator()(const Departures& departures, Transform& posterior,
                                               Vector& outlier_probability, std::span<const Index> equations) {
  departures_ = &departures;
  order_.assign(equations.begin(), equations.end());
  for (Index j = 0; equations.empty() && j < departures.size(); ++j) order_.push_back(j);
  const Index terms = departures.errors.terms();
  if (!std::ranges::all_of(order_, [&](Index j) {
        return std::isfinite(departures.innovation[j] + squared_norm(departures.equivalents.row(j)));
      }))
    throw ComponentFailure("the update is not finite: the forecast or the observation is far too large");
  std::ranges::sort(order_, [&](Index i, Index j) {
    const auto key = [&](Index k) { return std::pair(departures.innovation[k], departures.errors.variance(k)); };
    return key(i) != key(j)
               ? key(i) < key(j)
               : std::ranges::lexicographical_compare(departures.equivalents.row(i), departures.equivalents.row(j));
  });
  forecast_variance_.clear();
  for (const Index j : order_) forecast_variance_.push_back(squared_norm(departures.equivalents.row(j)));
  probabilities_.resize(departures.size(), terms);
  const bool few = order_.size() <= 8 && std::pow(terms, order_.size()) <= most_assignments;
  InnovationStatistics statistics = few ? sum_over_assignments(posterior) : refine_likeliest(posterior);
  outlier_probability.resize(departures.size());
  for (std::size_t place = 0; place < order_.size(); ++place) {
    const Index j = order_[place];
    const ScalarUpdate alone =
        scalar_update(departures.errors, j, departures.innovation[j], forecast_variance_[place], probabilities(j));
    statistics.bias += alone.standardized;
    outlier_probability[j] = alone.outlier_probability;
  }
  return statistics;
}

/// Adds the next observation, under that term.
void OutlierUpdate::assume(Hypothesis& hypothesis, ConstSpan equivalents, Index term) {
  const Index j = order_[hypothesis.terms.size()];
  Transform& posterior = hypothesis.posterior;
  row_.resize(equivalents.size());
  multiply_row(row_, equivalents, posterior.matrix);
  const ScalarUpdate update = update_under_term(
      departures_->errors, j, term, departures_->innovation[j] - dot(equivalents, posterior.shift), squared_norm(row_));
  posterior.update(row_, update.score, update.shrink, update.remaining);
  hypothesis.terms.push_back(term);
  hypothesis.statistics.log_likelihood += update.log_likelihood;
  hypothesis.statistics.misfit += update.misfit;
}

/// Finds an orthonormal basis of the equivalents. Gram-Schmidt runs twice, since several sensors often see one
/// direction.
void OutlierUpdate::span_observations() {
  const Index count = std::ssize(order_);
  basis_.reset(count, departures_->equivalents.cols());
  reduced_.reset(count, count);
  for (Index place = 0; place < count; ++place) {
    const Span rest = basis_.row(place);
    copy_scaled(rest, 1, departures_->equivalents.row(order_[place]));
    for (Index turn = 0; turn < 2 * place; ++turn) {
      const double along = dot(rest, basis_.row(turn % place));
      reduced_(place, turn % place) += along;
      add_scaled(rest, -along, basis_.row(turn % place));
    }
    const double left = squared_norm(rest);
    const bool is_new = left > 1e-26 * forecast_variance_[place];
    reduced_(place, place) = is_new ? std::sqrt(left) : 0;
    copy_scaled(rest, is_new ? 1 / std::sqrt(left) : 0, rest);
  }
}

InnovationStatistics OutlierUpdate::sum_over_assignments(Transform& posterior) {
  const Index count = std::ssize(order_);
  span_observations();
  hypotheses_.resize(1);
  hypotheses_[0].terms.clear();
  hypotheses_[0].statistics = {};
  hypotheses_[0].posterior.reset(count);
  for (Index place = 0; place < count; ++place) {
    const Index parents = hypotheses_.size();
    hypotheses_.resize(parents * probabilities_.cols());
    for (Index h = hypotheses_.size() - 1; h >= 0; --h) {
      if (h >= parents) hypotheses_[h] = hypotheses_[h % parents];
      assume(hypotheses_[h], reduced_.row(place), h / parents);
    }
  }
  InnovationStatistics statistics{.log_likelihood = -infinity};
  for (const Hypothesis& one : hypotheses_)
    statistics.log_likelihood = log_add(statistics.log_likelihood, one.statistics.log_likelihood);
  for (const Index j : order_) std::ranges::fill(probabilities_.row(j), 0.0);
  posterior.reset(departures_->equivalents.cols());
  if (std::isfinite(statistics.log_likelihood)) merge_hypotheses(statistics, posterior);
  return statistics;
}

// With Q the basis, and s and L the mixture's mean and root along it:  z = Q' s + (I + Q' (L - I) Q) z'.
void OutlierUpdate::merge_hypotheses(InnovationStatistics& statistics, Transform& posterior) {
  const Index count = std::ssize(order_);
  const auto weight_of = [&](const Hypothesis& one) {
    return std::exp(one.statistics.log_likelihood - statistics.log_likelihood);
  };
  row_.assign(count, 0);
  for (const Hypothesis& one : hypotheses_) {
    const double weight = weight_of(one);
    if (weight == 0) continue;
    add_scaled(row_, weight, one.posterior.shift);
    statistics.misfit += weight * one.statistics.misfit;
    for (Index place = 0; place < count; ++place) probabilities_(order_[place], one.terms[place]) += weight;
  }
  stacked_.resize(count, hypotheses_.size() * (count + 1));
  for (Index h = 0; h < hypotheses_.size(); ++h) {
    const double factor = std::sqrt(weight_of(hypotheses_[h]));
    const View block = stacked_.columns(h * (count + 1), count + 1);
    copy_scaled(block, factor, hypotheses_[h].posterior.matrix);
    for (Index i = 0; i < count; ++i) block(i, count) = factor * (hypotheses_[h].posterior.shift[i] - row_[i]);
  }
  narrow_.resize(count, count);
  triangularize_(stacked_, narrow_);
  for (Index i = 0; i < count; ++i) narrow_(i, i) -= 1;
  set_product(moved_, narrow_, basis_);
  multiply_transposed(posterior.matrix, basis_, moved_);
  for (Index i = 0; i < basis_.cols(); ++i) posterior.matrix(i, i) += 1;
  multiply_row(posterior.shift, row_, basis_);
}

/// Takes one observation out of the posterior, given its residual and its equivalent's variance there.
OutlierUpdate::Cavity OutlierUpdate::cavity(Index place, Index term, double residual, double variance) const {
  const Index j = order_[place];
  const double error_mean = departures_->errors.mean(j, term);
  const double error_variance = departures_->errors.variance(j, term);
  // The difference cancels under a wide forecast, which also bounds it.
  const double kept =
      std::max(1 - variance / error_variance, error_variance / (forecast_variance_[place] + error_variance));
  Cavity without{(residual - error_mean) / kept + error_mean, variance / kept, kept};
  without.under_own_term = update_under_term(departures_->errors, j, term, without.innovation, without.variance);
  return without;
}

/// Replaces an observation's update under its own term by another. `row_` is its row of the posterior's root.
void OutlierUpdate::exchange(Hypothesis& hypothesis, const Cavity& cavity, const ScalarUpdate& update) const {
  hypothesis.statistics.log_likelihood += update.log_likelihood - cavity.under_own_term.log_likelihood;
  hypothesis.statistics.misfit += update.misfit - cavity.under_own_term.misfit;
  const double variance = cavity.variance * cavity.kept;
  if (variance == 0) return;
  const double remaining = update.remaining / cavity.kept;
  hypothesis.posterior.update(row_, (update.score - cavity.under_own_term.score) / cavity.kept,
                              (1 - remaining) / variance, remaining);
}

/// Changes the term of one observation at a time, always that which gains the most.
void OutlierUpdate::climb_from(std::span<const Index> terms, Hypothesis& hypothesis) {
  const Index count = std::ssize(order_);
  const ConstView equivalents = departures_->equivalents;
  hypothesis.terms.clear();
  hypothesis.statistics = {};
  hypothesis.posterior.reset(equivalents.cols());
  for (Index place = 0; place < count; ++place) assume(hypothesis, equivalents.row(order_[place]), terms[place]);

  // The observations' rows of the posterior's root, kept up to date.
  moved_.resize(count, equivalents.cols());
  for (Index place = 0; place < count; ++place)
    multiply_row(moved_.row(place), equivalents.row(order_[place]), hypothesis.posterior.matrix);
  const auto cavity_at = [&](Index place) {
    const Index j = order_[place];
    return cavity(place, hypothesis.terms[place],
                  departures_->innovation[j] - dot(equivalents.row(j), hypothesis.posterior.shift),
                  squared_norm(moved_.row(place)));
  };
  // Among thousands of observations a single one matters little, and the last sweep sees to the rest.
  for (Index changes = std::min(2 * count, 20 + 1'000'000 / count); changes > 0; --changes) {
    std::tuple<double, Index, Index> best{1e-6, -1, -1};
    for (Index place = 0; place < count; ++place) {
      const Cavity without = cavity_at(place);
      for (Index term = 0; term < probabilities_.cols(); ++term) {
        if (term == hypothesis.terms[place]) continue;
        const ScalarUpdate other =
            update_under_term(departures_->errors, order_[place], term, without.innovation, without.variance);
        best = std::max(best, {other.log_likelihood - without.under_own_term.log_likelihood, place, term});
      }
    }
    const auto [gain, place, term] = best;
    if (place < 0) return;
    const Cavity without = cavity_at(place);
    const ScalarUpdate update =
        update_under_term(departures_->errors, order_[place], term, without.innovation, without.variance);
    row_.assign(moved_.row(place).begin(), moved_.row(place).end());
    exchange(hypothesis, without, update);
    hypothesis.terms[place] = term;
    const double variance = squared_norm(row_);
    const double factor = variance > 0 ? (std::sqrt(update.remaining / without.kept) - 1) / variance : 0;
    for (Index i = 0; i < count; ++i) add_scaled(moved_.row(i), factor * dot(moved_.row(i), row_), row_);
  }
}

InnovationStatistics OutlierUpdate::refine_likeliest(Transform& posterior) {
  const Index count = std::ssize(order_);
  const Departures& departures = *departures_;
  hypotheses_.resize(2);
  // Two starts: every observation is believed, and each is judged by the forecast alone.
  start_.assign(count, departures.errors.usual_term());
  climb_from(start_, hypotheses_[0]);
  for (Index place = 0; place < count; ++place) {
    const Index j = order_[place];
    start_[place] = std::ranges::max(Lazy<Index>::counting(probabilities_.cols()), {}, [&](Index term) {
      return update_under_term(departures.errors, j, term, departures.innovation[j], forecast_variance_[place])
          .log_likelihood;
    });
  }
  if (start_ != hypotheses_[0].terms) {
    climb_from(start_, hypotheses_[1]);
    if (hypotheses_[1].statistics.log_likelihood > hypotheses_[0].statistics.log_likelihood)
      std::swap(hypotheses_[0], hypotheses_[1]);
  }

  Hypothesis& best = hypotheses_[0];
  for (Index place = 0; place < count; ++place) {
    const Index j = order_[place];
    multiply_row(row_, departures.equivalents.row(j), best.posterior.matrix);
    const Cavity without =
        cavity(place, best.terms[place],
               departures.innovation[j] - dot(departures.equivalents.row(j), best.posterior.shift), squared_norm(row_));
    const ScalarUpdate mixed = scalar_update(departures.errors, j, without.innovation, without.variance);
    for (Index term = 0; term < probabilities_.cols(); ++term) {
      probabilities_(j, term) =
          std::exp(update_under_term(departures.errors, j, term, without.innovation, without.variance).log_likelihood -
                   mixed.log_likelihood);
    }
    exchange(best, without, mixed);
  }
  posterior = best.posterior;
  best.statistics.misfit = std::max(best.statistics.misfit, 0.0);
  return best.statistics;
}

}  // namespace sutgsf
