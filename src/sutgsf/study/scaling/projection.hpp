#pragma once

#include "sutgsf/study/scaling/scaling_rows.hpp"

namespace sutgsf {

/// Fits the cost model, checks it on rows held out of the fit, and writes its projection to `path`. Sets each row's
/// `role` and `modelled` time. Returns the report or, if no model can be fitted, the reason.
std::string model_and_project(std::vector<ScalingRow>& rows, const Case& base, const ScalingPlan& plan,
                              const std::filesystem::path& path);

}  // namespace sutgsf
