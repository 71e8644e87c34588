#pragma once

#include "sutgsf/layout/team.hpp"

// USR1 and TERM ask the program to stop where it can go on from. So does a file under the name in SUTGSF_STOP_FILE,
// which no launcher has to pass on.
namespace sutgsf {

/// Safe to call before any constructor has run.
void catch_stop_signals();
/// For a command with nothing to save: the signals end it as usual, also one that has come already.
void release_stop_signals();

/// For a caller that keeps the signals to itself: asked now and then in their place. Null for none.
void ask_to_stop_with(bool (*asks)());

/// Whether this process has been asked. Only one of many need look for the file.
bool stop_requested(bool looks_for_file = true);
/// Collective: whether any rank has.
inline bool stop_requested(Team& team) { return team.largest(stop_requested(team.is_leader()) ? 1 : 0) > 0; }

}  // namespace sutgsf
