#pragma once

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The wind-driven double gyre of Sakov and Oke (2008): one layer of reduced gravity on the unit square,
///
///   q = Laplace(psi) - F psi,   dq/dt = -dpsi/dx - r J(psi, q) - A Laplace^3(psi) - 2 pi sin(2 pi y),
///
/// with psi and its Laplacians zero on the walls. The state is psi[y][x] on `side` by `side` points, walls included.
/// The parameters are F, r and A.
std::unique_ptr<Dynamics> make_gyre(Index side);

}  // namespace sutgsf
