#pragma once

#include <array>

#include "sutgsf/base/lazy.hpp"

namespace sutgsf {

using Position = std::array<double, 3>;

/// Returns position number `which` from a list that has `dimensions` numbers for each position.
inline Position position_in(const Lazy<double>& numbers, int dimensions, Index which) {
  Position position{};
  for (int d = 0; d < dimensions; ++d) position.at(d) = numbers[which * dimensions + d];
  return position;
}

/// The positions of the states. It mirrors the public Coordinates, but its lists are lazy.
struct Space {
  int dimensions = 1;
  Lazy<double> states = {};
  Vector periods = {};
  bool spherical = false;
  Lazy<double> levels = {};

  Index size() const { return states.size() / dimensions; }
  Position position(Index state) const { return position_in(states, dimensions, state); }
};

}  // namespace sutgsf
