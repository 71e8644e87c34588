#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// Returns the model restricted to one band, with its bounds, angles and estimated parameters indexed by the band's
/// rows. The result has no dynamics.
Model model_of_band(const Model& whole, const Rows& rows);

/// Collective. Returns dynamics whose `advance` takes this rank's band of all sigma points, and is collective too. Each
/// rank advances the whole states of a few points, in `storage`. If the model has its own domain decomposition, each
/// rank advances its subdomain of all points instead. The arguments must outlive the result.
std::unique_ptr<Dynamics> make_band_dynamics(Model& whole, Rows& rows, Matrix& storage);

}  // namespace sutgsf
