#pragma once

#include <vector>

namespace sutgsf {

/// Where the states and the observations are, for a local analysis.
struct Coordinates {
  /// One to three.
  int dimensions = 1;
  /// `dimensions` numbers for each state, one state after another.
  std::vector<double> states = {};
  /// The same for the observations. Where empty, each lies at the state that it observes.
  std::vector<double> observations = {};
  /// For each dimension the length after which it repeats, or zero. Empty where none does.
  std::vector<double> periods = {};
  /// The two numbers are latitude and longitude in degrees, and distances are degrees of a great circle.
  bool spherical = false;
  /// Each state's depth or height, for Options::vertical_localization; NaN for one that has none. May be empty.
  std::vector<double> levels = {};
};

}  // namespace sutgsf
