#pragma once

#include "sutgsf/study/commands/commands.hpp"

namespace sutgsf {

/// Collective. Runs the command that the arguments name.
Ending execute(int argc, char** argv, Team& team);

}  // namespace sutgsf
