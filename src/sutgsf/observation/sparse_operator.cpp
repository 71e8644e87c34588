#include "sutgsf/observation/sparse_operator.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void SparseOperator::add_to(Span values, Index j, double factor, ConstView states) const {
  for (const auto& [state, weight] : stencil(j)) {
    for (Index c = 0; c < states.cols(); ++c) values[c] += factor * weight * states(state, c);
  }
}

double SparseOperator::apply(Index j, ConstSpan state) const {
  double value = 0;
  for (const auto& [place, weight] : stencil(j)) value += weight * state[place];
  return value;
}

void SparseOperator::observe(ConstView states, const Surroundings& /*surroundings*/, View values) {
  fill(values, 0);
  for (Index j = 0; j < size(); ++j) add_to(values.row(j), j, 1, states);
}

}  // namespace sutgsf
