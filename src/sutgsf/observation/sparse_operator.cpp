#include "sutgsf/observation/sparse_operator.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void SparseOperator::add_to(Span values, Index j, double factor, ConstView states) const {
  for (const auto& [state, weight] : stencil(j))
    add_scaled(values, factor * weight,
               state < states.rows() ? states.row(state) : brought().row(state - states.rows()));
}

double SparseOperator::apply(Index j, ConstSpan state) const {
  double value = 0;
  for (const auto& [place, weight] : stencil(j))
    value += weight * (place < std::ssize(state) ? state[place] : brought()(place - std::ssize(state), 0));
  return value;
}

void SparseOperator::observe(ConstView states, const Surroundings& /*surroundings*/, View values) {
  bring(states);
  for (Index j = 0; j < size(); ++j) {
    std::ranges::fill(values.row(j), 0.0);
    add_to(values.row(j), j, 1, states);
  }
}

}  // namespace sutgsf
