#pragma once

#include <functional>

#include "sutgsf/error.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// Wraps a model that uses MPI itself. `open` is collective on the communicator. To advance whole states, such as a
/// twin experiment's truth, the model is opened on this process alone.
std::unique_ptr<Dynamics> make_decomposed_model(Index states, std::function<Subdomain(int communicator)> open);

/// Throws InputError unless every index is from 0 to `count` - 1.
void require_indices(std::span<const Index> states, Index count);
InputError not_once(Index state, Index times, int ranks);

}  // namespace sutgsf
