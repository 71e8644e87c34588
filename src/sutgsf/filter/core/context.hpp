#pragma once

#include "sutgsf/base/phases.hpp"
#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/filter/recovery/recovery.hpp"
#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

class Domains;

/// What every part of one filter shares.
struct Context {
  /// In bands, its states are the rows that are here. `whole` is always what the user gave.
  System& system;
  System& whole;
  Rows& rows;
  const Settings& settings;
  PhaseClock& clock;
  Peers& group;
  SigmaRule& rule;
  Solver& solver;
  Remedies remedies;
  /// For what lives within one step: whole states on their way through the model, a band's outcome on its way to
  /// be merged, and the stacked root.
  Matrix& scratch;
  /// Those of a band, for a local analysis.
  const Domains* domains = nullptr;
};

}  // namespace sutgsf
