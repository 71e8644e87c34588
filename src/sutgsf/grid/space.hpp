#pragma once

#include <array>

#include "sutgsf/base/lazy.hpp"

namespace sutgsf {

using Position = std::array<double, 3>;

/// Of so many numbers each, one position after another.
inline Position position_in(const Lazy<double>& numbers, int dimensions, Index which) {
  Position position{};
  for (int d = 0; d < dimensions; ++d) position.at(d) = numbers[which * dimensions + d];
  return position;
}

/// Where the states are: the public Coordinates, in a form that need not hold them.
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
