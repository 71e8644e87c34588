#pragma once

#include <memory>
#include <vector>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// x' = F x + B u at each step.
std::unique_ptr<Dynamics> make_linear_model(Matrix transition, Matrix input_matrix = {});

}  // namespace sutgsf
