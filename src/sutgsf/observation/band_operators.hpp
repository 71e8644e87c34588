#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/observation/network.hpp"

namespace sutgsf {

/// Collective. Gives a band's network the operator for its places. Where each observation reads a few states, only
/// those rows travel. Any other operator gets whole states, of a few points on each rank, in `storage`. The whole model
/// and the last two must outlive the network.
void set_band_operator(Network& network, Model& whole_model, Rows& rows, Matrix& storage);

/// The state that an observation reads most of, or -1 where the operator does not say.
Index main_state(const Network& whole, Index place);

}  // namespace sutgsf
