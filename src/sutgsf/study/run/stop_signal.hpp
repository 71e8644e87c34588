#pragma once

#include "sutgsf/filter/team.hpp"

// USR1 and TERM ask the program to stop where it can go on from.
namespace sutgsf {

/// Safe to call before any constructor has run.
void catch_stop_signals();
/// For a command with nothing to save: the signals end it as usual, also one that has come already.
void release_stop_signals();

/// Whether this process has had one.
bool stop_requested();
/// Collective: whether any rank has.
inline bool stop_requested(Team& team) { return team.maximum(stop_requested() ? 1 : 0) > 0; }

}  // namespace sutgsf
