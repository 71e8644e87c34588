#pragma once

#include <memory>
#include <vector>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// y = H x. A matrix with fewer columns than the state has rows leaves out the estimated parameters.
std::unique_ptr<ObservationOperator> make_matrix_operator(Matrix matrix);

/// y_j = x_{states[j]}
std::unique_ptr<ObservationOperator> make_selection_operator(Lazy<Index> states);

/// y = log(H(x) + offset). The offset may be empty.
std::unique_ptr<ObservationOperator> make_log_operator(std::unique_ptr<ObservationOperator> inner, Vector offset);

}  // namespace sutgsf
