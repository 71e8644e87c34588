#pragma once

#include <memory>
#include <vector>

#include "sutgsf/model/model.hpp"
#include "sutgsf/model/observation_operator.hpp"

namespace sutgsf {

/// x' = F x at each step.
std::unique_ptr<Model> make_linear_model(Matrix transition);

/// y = H x
std::unique_ptr<ObservationOperator> make_matrix_operator(Matrix matrix);

/// y_j = x_{states[j]}
std::unique_ptr<ObservationOperator> make_selection_operator(std::vector<Index> states);

}  // namespace sutgsf
