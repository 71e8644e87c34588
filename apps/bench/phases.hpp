#pragma once

#include "machine.hpp"
#include "sutgsf/study/run/evaluate.hpp"

namespace sutgsf::bench {

/// Prints each phase's time and share, and its rate against the peak, for a run of a Lorenz-96 twin that observes
/// every state at every step in one pass.
void print_phases(const Case& twin, const Evaluation& result, const Peak& peak);

}  // namespace sutgsf::bench
