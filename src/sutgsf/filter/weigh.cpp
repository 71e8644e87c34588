#include "sutgsf/filter/weigh.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Turns the logarithms that `weight` refers to into weights that sum to one, and returns the log of their sum.
double normalize(TermList terms, auto weight) {
  double largest = -infinity;
  for (Term* term : terms) largest = std::max(largest, weight(*term));
  if (largest == -infinity) return largest;
  double total = 0;
  for (Term* term : terms) total += weight(*term) = std::exp(weight(*term) - largest);
  for (Term* term : terms) weight(*term) /= total;
  return largest + std::log(total);
}

/// Each state weighs the terms by the observations around it. A term's own weight is the mean of these.
double weigh_locally(TermList terms) {
  const Index states = std::ssize(terms[0]->mean);
  for (Term* term : terms) {
    const double log_prior = std::log(term->prior_weight);
    term->local_weight = term->local_log_likelihood;
    for (double& weight : term->local_weight) weight += log_prior;
  }
  double log_likelihood = 0;
  for (Index i = 0; i < states; ++i) {
    log_likelihood += normalize(terms, [i](Term& term) -> double& { return term.local_weight[i]; });
  }
  for (Term* term : terms) {
    term->weight = 0;
    for (double& weight : term->local_weight) {
      weight = std::max(weight, 1e-300);  // so that any few of the terms can be merged among themselves
      term->weight += weight / static_cast<double>(states);
    }
  }
  return terms[0]->domain_share * log_likelihood;
}

}  // namespace

double total_weight_at(TermList terms, Index state) {
  double total = 0;
  for (const Term* term : terms) total += term->weight_at(state);
  return total;
}

Fit weigh(TermList terms) {
  for (Term* term : terms) {
    term->weight = std::log(term->prior_weight) + term->fit.log_likelihood;
    term->local_weight.clear();
  }
  const bool local = terms.size() > 1 && !terms[0]->local_log_likelihood.empty();
  Fit mixture{.log_likelihood =
                  local ? weigh_locally(terms) : normalize(terms, [](Term& term) -> double& { return term.weight; })};
  for (const Term* term : terms) {
    if (term->weight <= 0) continue;  // its misfit may be infinite
    mixture.misfit += term->weight * term->fit.misfit;
    mixture.bias += term->weight * term->fit.bias;
    mixture.inflation_score += term->weight * term->fit.inflation_score;
  }
  return mixture;
}

double total_weight(TermList terms) {
  double total = 0;
  for (const Term* term : terms) total += term->weight;
  return total;
}

void weighted_mean(TermList terms, Vector& mean) {
  // Offsets from the heaviest term, so that a state on which all terms agree keeps its exact value.
  const Term& anchor = **std::ranges::max_element(terms, {}, &Term::weight);
  mean = anchor.mean;
  if (terms.size() == 1) return;
  for (Index i = 0; i < std::ssize(mean); ++i) {
    double offset = 0;
    for (const Term* term : terms) offset += term->weight_at(i) * (term->mean[i] - anchor.mean[i]);
    mean[i] += offset / total_weight_at(terms, i);
  }
}

void stack_roots(TermList terms, ConstSpan mean, Matrix& stacked) {
  Index width = 0;
  for (const Term* term : terms) width += term->spread.cols() + 1;
  stacked.resize(std::ssize(mean), width);
  for (Index i = 0; i < stacked.rows(); ++i) {
    const double total = total_weight_at(terms, i);
    Span rest = stacked.row(i);
    for (const Term* term : terms) {
      const double factor = std::sqrt(term->weight_at(i) / total);
      copy_scaled(rest, factor, term->spread.row(i));
      rest[term->spread.cols()] = factor * (term->mean[i] - mean[i]);
      rest = rest.subspan(term->spread.cols() + 1);
    }
  }
}

}  // namespace sutgsf
