#pragma once

#include "sutgsf/study/scaling/scaling_rows.hpp"

namespace sutgsf {

/// Fits the cost model, checks it on rows that it has not seen, and writes its projection to `path`. Notes each
/// row's part in that, and returns the report, which may be only why there is no model.
std::string model_and_project(std::vector<ScalingRow>& rows, const Case& base, const ScalingPlan& plan,
                              const std::filesystem::path& path);

}  // namespace sutgsf
