#pragma once

#include "sutgsf/base/rank_clock.hpp"
#include "sutgsf/io/case/case.hpp"

namespace sutgsf {

/// The `[scaling]` table. Each list rises, and the study runs every combination.
struct ScalingPlan {
  /// Values of `model.size`. Empty where the case's own size stays.
  std::vector<Index> states;
  std::vector<Index> components;
  std::vector<Index> ranks;
  Index repetitions = 3;
  Interconnect network;
  /// Times each rank by its own processor time, so that there may be more ranks than cores.
  bool by_processor_time = false;
  /// Beside the largest number of states that is measured.
  std::vector<Index> projected_states = {};
};

/// Without a list of ranks it takes the powers of two up to `cores`. Throws InputError.
ScalingPlan read_scaling(CaseDocument& document, Index cores);

}  // namespace sutgsf
