#pragma once

#include <memory>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// dx_i/dt = (x_{i+1} - x_{i-2}) x_{i-1} - x_i + F on a ring of four or more states. Its parameter is F.
std::unique_ptr<Dynamics> make_lorenz96();

/// Its parameters are sigma, rho and beta.
std::unique_ptr<Dynamics> make_lorenz63();

}  // namespace sutgsf
