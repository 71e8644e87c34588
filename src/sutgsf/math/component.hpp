#pragma once

#include "sutgsf/base/packet.hpp"
#include "sutgsf/base/reservation.hpp"

namespace sutgsf {

/// A weighted Gaussian with covariance root root'.
struct Component {
  double weight = 1;
  Vector mean = {};
  Matrix root = {};

  void reserve(Reservation& room, Index states, Index columns) {
    room.lists(states, mean);
    room(root, states, columns);
  }
  void transfer(Packet& packet) { packet(weight, mean, root); }
};

}  // namespace sutgsf
