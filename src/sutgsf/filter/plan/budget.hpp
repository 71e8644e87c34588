#pragma once

#include "sutgsf/filter/setup/settings.hpp"

namespace sutgsf {

/// Fills in the open settings with the most that Options::model_runs may come to, for buffers and results to be sized
/// by. Throws KeyError where the given ones take more runs than that.
void fit_to_budget(Options& options, const OpenSettings& open, Index states);

}  // namespace sutgsf
