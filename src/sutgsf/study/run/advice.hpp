#pragma once

#include <string>
#include <vector>

#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/study/run/tally.hpp"

namespace sutgsf {

/// What looks wrong with a run, in plain words, and which key to change. It judges by the innovations, so it
/// needs no truth. Empty where all looks well.
std::vector<std::string> advise(const Tally& tally, const System& system, const Settings& settings);

}  // namespace sutgsf
