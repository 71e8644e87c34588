#pragma once

#include <cmath>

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
  /// The number of values that only other ranks have.
  Index elsewhere = 0;
  /// Set where the bands have yet to get their values. It is collective, and gives each peer the values at its places,
  /// with NaN for what is missing, and their error scales if there are any.
  std::function<void(Peers& peers, std::span<const Index> places, Vector& values, Vector& error_scales)> scatter = {};

  /// Takes one value for each place in the network, or an empty row. NaN marks a missing value. Throws InputError.
  /// Without `lists`, it only checks the values, and counts them as being elsewhere.
  void read_row(double at, ConstSpan row, ConstSpan row_error_scales = {}, bool lists = true);
  /// The same time and network, with nothing observed.
  ObservationSet unobserved() const { return {network, time}; }

  Index size() const { return std::ssize(values); }
  /// These two count the values of all ranks together.
  Index all() const { return size() + elsewhere; }
  bool empty() const { return all() == 0; }
  bool complete() const { return size() == network->size; }
  double error_scale(Index j) const { return error_scales.empty() ? 1 : error_scales[j]; }
  /// The standard deviation of value j's error, under the heaviest term of a mixture.
  double error_size(Index j) const {
    return error_scale(j) * std::sqrt(network->errors.terms[network->errors.heaviest()].variance[present[j]]);
  }
  /// Every rank must have the network already.
  void transfer(Packet& packet) { packet(present, values, error_scales, time); }
};

}  // namespace sutgsf
