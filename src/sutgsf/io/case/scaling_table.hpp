#pragma once

#include "sutgsf/base/rank_clock.hpp"
#include "sutgsf/io/case/case.hpp"

namespace sutgsf {

/// The `[scaling]` table. Each list is in ascending order, and the study runs every combination.
struct ScalingPlan {
  /// The values of `model.size`. Empty if the case's own size is kept.
  std::vector<Index> states;
  std::vector<Index> components;
  std::vector<Index> ranks;
  Index repetitions = 3;
  Interconnect network;
  /// Times each rank by its own processor time, so that there may be more ranks than cores.
  bool by_processor_time = false;
  /// Further numbers of states to project to, in addition to the largest one that is measured.
  std::vector<Index> projected_states = {};
};

/// If the table has no list of ranks, the powers of two up to `cores` are used. Throws InputError.
ScalingPlan read_scaling(CaseDocument& document, Index cores);

}  // namespace sutgsf
