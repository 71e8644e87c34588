#pragma once

#include "sutgsf/layout/peers.hpp"
#include "sutgsf/parallel/channel.hpp"

namespace sutgsf {

/// On a channel that nothing else uses.
std::unique_ptr<Transport> make_mpi_transport(Channel channel);

}  // namespace sutgsf
