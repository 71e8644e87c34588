#pragma once

namespace sutgsf::bench {

/// Prints the cost of a cycle with Lorenz-96 built in, as equations, as a plugin and as an external program.
void compare_model_kinds(bool quick);

}  // namespace sutgsf::bench
