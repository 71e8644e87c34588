#pragma once

#include "sutgsf/io/case/case.hpp"

namespace sutgsf {

/// What a projection assumes of the links between ranks.
struct Interconnect {
  double latency = 2e-6;
  /// In bytes a second: 100 Gbit/s.
  double bandwidth = 12.5e9;
};

/// The `[scaling]` table. Each list rises, and the study runs every combination.
struct ScalingPlan {
  /// Values of `model.size`. Empty where the case's own size stays.
  std::vector<Index> states;
  std::vector<Index> components;
  std::vector<Index> ranks;
  Index repetitions = 3;
  Interconnect network;
};

/// Without a list of ranks it takes the powers of two up to `cores`. Throws InputError.
ScalingPlan read_scaling(CaseDocument& document, Index cores);

}  // namespace sutgsf
