#include "sutgsf/filter/weigh.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Fit weigh(TermList terms) {
  double largest = -infinity;
  for (Term* term : terms) {
    term->weight = std::log(term->prior_weight) + term->fit.log_likelihood;
    largest = std::max(largest, term->weight);
  }
  if (largest == -infinity) return {.log_likelihood = largest};
  for (Term* term : terms) term->weight = std::exp(term->weight - largest);
  const double total = total_weight(terms);

  Fit mixture{.log_likelihood = largest + std::log(total)};
  for (Term* term : terms) {
    term->weight /= total;
    if (term->weight == 0) continue;  // its misfit may be infinite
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
  const double total = total_weight(terms);
  mean = anchor.mean;
  for (const Term* term : terms) {
    if (term == &anchor) continue;
    for (Index i = 0; i < std::ssize(mean); ++i) mean[i] += term->weight / total * (term->mean[i] - anchor.mean[i]);
  }
}

}  // namespace sutgsf
