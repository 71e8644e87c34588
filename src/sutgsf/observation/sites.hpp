#pragma once

#include <memory>

#include "sutgsf/base/lazy.hpp"

namespace sutgsf {

struct Network;

/// How the observations of one band lie within the whole network.
struct NetworkPart {
  std::shared_ptr<const Network> whole;
  /// Each observation's place in the whole network.
  std::vector<Index> places = {};
  /// Every observation counts in the sums of one block. This is which of the band's own blocks that is, or -1 where it
  /// belongs to another band.
  std::vector<int> blocks = {};
  /// Whether every band has all the observations.
  bool everywhere = false;
  /// Under independent errors in a local analysis: a number for the domain that each is nearest to, or -1 where it
  /// reaches none.
  std::vector<Index> buddies = {};
};

/// Where the observations of a network lie. It is all that an analysis knows of the network.
struct Sites {
  Index size = 0;
  /// In the states' space, one observation after another. Only a local analysis needs them.
  Lazy<double> positions = {};
  /// Each observation's level, or NaN where it has none. It is empty where none has one.
  Lazy<double> levels = {};
  /// Each observation's own half-width. Zero stands for the filter's, and NaN for an observation that reaches no state.
  /// It is empty where all have the filter's.
  Vector half_widths = {};
  /// Whether the same sites serve many times, as a table's do, so that the search for neighbours is worth keeping.
  bool recur = true;
  /// Null unless these are the sites of one band.
  std::unique_ptr<NetworkPart> part = {};

  /// Which of this rank's blocks counts observation j in its sums, or -1 where another rank does.
  Index block_of(Index j) const { return part ? part->blocks[j] : 0; }
};

}  // namespace sutgsf
