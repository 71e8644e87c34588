#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// The model as a band sees it: its bounds, angles and estimated parameters by the band's rows. It has no dynamics.
Model model_of_band(const Model& whole, const Rows& rows);

/// Collective. Dynamics that take a band of all points, and are collective too. Each rank advances whole states of a
/// few points, in `storage`; or, where the model decomposes, its own subdomain of them all. The arguments must outlive
/// the result.
std::unique_ptr<Dynamics> make_band_dynamics(Model& whole, Rows& rows, Matrix& storage);

}  // namespace sutgsf
