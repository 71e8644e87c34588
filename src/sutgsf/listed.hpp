#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace sutgsf {

/// One entry of a list of observations, which may differ from one call to the next.
struct Observation {
  /// NaN where it is missing.
  double value = 0;
  double std = 0;
  /// As in Problem::coordinates. The operator interpolates there, unless `weights` are given.
  std::vector<double> position = {};
  std::optional<double> level = {};
  /// The operator as states, from 0, with their factors. Without a position, it lies at the state with the largest.
  std::vector<std::pair<std::int64_t, double>> weights = {};
  /// When it was taken, from the last call's time to this one's. By default, this one's.
  std::optional<double> time = {};
  /// In place of Options::localization.
  std::optional<double> half_width = {};
  /// Drops it beyond so many standard deviations of forecast and error together.
  std::optional<double> reject = {};
};

enum class ObservationStatus : std::uint8_t { used, missing, outside, flagged, rejected };

/// What became of one entry. The figures are of the operator's value, and NaN outside the grid.
struct ObservationResult {
  double prior_mean = 0;
  double prior_std = 0;
  double posterior_mean = 0;
  ObservationStatus status = ObservationStatus::used;
};

}  // namespace sutgsf
