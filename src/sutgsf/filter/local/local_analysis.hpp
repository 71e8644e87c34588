#pragma once

#include "sutgsf/filter/analysis/analysis.hpp"

namespace sutgsf {

/// Each domain of states gets a transform of its own, from the observations around it.
std::unique_ptr<Analysis> make_local_analysis(const Context& context);

}  // namespace sutgsf
