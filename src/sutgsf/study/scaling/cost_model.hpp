#pragma once

#include <array>

#include "sutgsf/base/phases.hpp"
#include "sutgsf/io/case/scaling_table.hpp"

namespace sutgsf {

/// The size of one run.
struct Shape {
  Index states = 1;
  Index components = 1;
  Index ranks = 1;
  /// The filter's rank.
  double directions = 1;
  double observations = 1;
  /// Sigma points for each direction, beside one more.
  double points_per_direction = 2;
};

/// One cycle's cost, as rank 0 saw it.
struct Measurement {
  Shape shape;
  std::array<double, phase_names.size()> seconds = {};
  double bytes = 0;

  double total() const;
};

/// Seconds for one cycle.
struct Cost {
  /// The forecasts and updates of the busiest rank, and its exchanges within its group.
  double shared = 0;
  /// The leader's own phases.
  double serial = 0;
  /// Its broadcasts and its gathering.
  double leader_traffic = 0;
  /// Not seconds: sent by all ranks.
  double bytes = 0;

  double total() const { return shared + serial + leader_traffic; }
  bool leader_limits() const { return serial + leader_traffic > shared; }
};

/// Each phase of the square-root method with the root solver, as a sum of its operation counts times factors that
/// are fitted to measurements. docs/scaling.md lists the counts.
class CostModel {
 public:
  /// What the ranks of one component's group can share.
  struct Sharing {
    bool forecast = true;
    bool update = false;
  };

  CostModel(std::span<const Measurement> measurements, Sharing sharing);

  /// On the measured machine, or with a network's time on top.
  Cost predict(const Shape& shape, const std::optional<Interconnect>& network = {}) const;
  /// The fitted sum for each phase, one to a line.
  std::string formulas() const;

 private:
  double work(const Shape& shape, bool of_leader) const;

  Sharing sharing_;
  /// By phase.
  std::array<Vector, phase_names.size()> factors_;
  Vector byte_factors_;
};

}  // namespace sutgsf
