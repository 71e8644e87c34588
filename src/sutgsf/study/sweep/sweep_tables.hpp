#pragma once

#include "sutgsf/io/case/sweep_table.hpp"
#include "sutgsf/study/sweep/trials.hpp"

namespace sutgsf {

/// Returns a name such as "3-1". Its numbers count from 1, as the tables do.
std::string trial_name(Index point, Index repetition);

/// Writes runs.csv and sweep.csv from the records so far; the caller holds their lock. Returns the closing lines for
/// the screen.
std::string write_sweep_tables(const SweepPlan& plan, const Trials& trials);

}  // namespace sutgsf
