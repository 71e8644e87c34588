#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The settings that may differ from one cycle to the next.
struct Plan {
  Points points = Points::symmetric;
  bool rotate = false;
  Index components = 1;
  Index passes = 1;
  Index min_rank = 1;
  Index max_rank = 1;
  double pass_tolerance = 0;
  double beta = 0;
  /// As in Settings.
  double unresolved = 0;

  void transfer(auto& packet) {
    packet(points, rotate, components, passes, min_rank, max_rank, pass_tolerance, beta, unresolved);
  }
};

/// The settings that a case leaves to Options::model_runs.
struct OpenSettings {
  bool points = false;
  bool rank = false;
  bool passes = false;
  bool pass_tolerance = false;
  bool components = false;
  bool inflation = false;
  bool rotate = false;
  bool beta = false;
  bool earlier = false;

  /// Those that have their default values.
  static OpenSettings of(const Options& options);
};

}  // namespace sutgsf
