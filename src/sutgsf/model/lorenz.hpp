#pragma once

#include <memory>

#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// dx_i/dt = (x_{i+1} - x_{i-2}) x_{i-1} - x_i + F on a ring of four or more states.
std::unique_ptr<Model> make_lorenz96(double forcing);

std::unique_ptr<Model> make_lorenz63(double sigma, double rho, double beta);

}  // namespace sutgsf
