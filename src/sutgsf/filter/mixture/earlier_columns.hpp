#pragma once

#include "sutgsf/base/random.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// A root of the correlations of earlier estimates, averaged over time. Each row has a length of one, or is zero.
class EarlierColumns {
 public:
  void reserve(Reservation& room, Index states, Index directions) { room(root_, states, directions); }
  /// Blends in this root's correlations with that share. The first root that is added makes up the whole.
  void add(ConstView root, double share, Random random);
  const Matrix& root() const { return root_; }
  void transfer(Packet& packet, Rows& rows) { rows.transfer(packet, root_); }

 private:
  Matrix root_;
  Vector signs_;
};

}  // namespace sutgsf
