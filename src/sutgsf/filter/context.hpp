#pragma once

#include "sutgsf/filter/forecast/sigma_rule.hpp"
#include "sutgsf/filter/phases.hpp"
#include "sutgsf/filter/recovery/recovery.hpp"
#include "sutgsf/filter/system.hpp"
#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// What every part of one filter shares.
struct Context {
  System& system;
  const Settings& settings;
  PhaseClock& clock;
  Team& team;
  SigmaRule& rule;
  Solver& solver;
  Remedies remedies;
};

}  // namespace sutgsf
