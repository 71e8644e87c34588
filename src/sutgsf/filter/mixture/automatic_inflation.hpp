#pragma once

#include "sutgsf/filter/core/messages.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// What an analysis could not represent.
struct InflationBasis {
  Index directions = 0;
  /// They are fewer than the states.
  bool reduced = false;
  /// The points cannot show curvature.
  bool blind = false;
  /// The problem is linear and nothing is lost, or the root is too wide for the model already.
  bool needless = true;
};

/// A factor for each state, from what the last analyses did in its domain.
class AutomaticInflation {
 public:
  void reserve(Reservation& room, Index states) { room.lists(states, levels_, increments_); }
  /// Multiplies the factors on the root's rows by this analysis's.
  void apply(Branches branches, const InnovationStatistics& statistics, const InflationBasis& basis, Vector& factors);
  void transfer(Packet& packet, Rows& rows);

 private:
  double analyses_ = 0;
  /// By state: the learned part of the logarithm of its variance's factor, and a mean of the last increments.
  Vector levels_, increments_;
};

/// Of Branch::learned, over all states.
double mean_learned(Branches branches, Rows& rows);

}  // namespace sutgsf
