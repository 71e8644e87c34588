#pragma once

#include "sutgsf/filter/exchange/exchange.hpp"

namespace sutgsf {

/// A component's group holds it in bands, and every rank merges a narrow band of all components.
std::unique_ptr<Exchange> make_banded_exchange(const Context& whole, Team& team);

}  // namespace sutgsf
