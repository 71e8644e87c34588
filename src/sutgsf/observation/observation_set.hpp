#pragma once

#include "sutgsf/observation/network.hpp"

namespace sutgsf {

class Peers;

/// The observations of one time: the part of a network that has values. The next set may have another network.
struct ObservationSet {
  std::shared_ptr<const Network> network;
  double time = 0;
  /// Each value's place in the network, rising.
  std::vector<Index> present = {};
  Vector values = {};
  /// Factors on the errors' standard deviations. Empty where all are one.
  Vector error_scales = {};
  /// Values that only other ranks have.
  Index elsewhere = 0;
  /// Where bands have yet to be dealt the values. Collective: gives each peer those of its places, with NaN for what is
  /// missing, and their error scales if there are any.
  std::function<void(Peers& peers, std::span<const Index> places, Vector& values, Vector& error_scales)> undealt = {};

  /// From one value for each place in the network, or none at all. NaN marks a missing one. Throws InputError.
  /// Without `lists`, it only checks them, and counts them as elsewhere.
  void read_row(double at, ConstSpan row, ConstSpan row_error_scales = {}, bool lists = true);
  /// The same time and network, with nothing observed.
  ObservationSet unobserved() const { return {network, time}; }

  Index size() const { return std::ssize(values); }
  /// On all ranks together, as for `empty`.
  Index all() const { return size() + elsewhere; }
  bool empty() const { return all() == 0; }
  bool complete() const { return size() == network->size; }
  double error_scale(Index j) const { return error_scales.empty() ? 1 : error_scales[j]; }
  /// Every rank must have the network already.
  void transfer(Packet& packet) { packet(present, values, error_scales, time); }
};

}  // namespace sutgsf
