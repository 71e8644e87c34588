#pragma once

#include "sutgsf/math/statistics.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/scaling/cost_model.hpp"
#include "sutgsf/study/sweep/trials.hpp"

namespace sutgsf {

/// One combination of states, components and ranks, over its repetitions.
struct ScalingRow {
  ScalingRow(Shape shape, std::vector<TrialResult> results);

  /// The measurement of the repetition with the median time.
  Measurement measured;
  Index done = 0;
  Index failed = 0;
  std::string error;
  bool banded = false;
  bool oversubscribed = false;
  /// Whether the times come from RankClock's modelled clock, and so are valid even with fewer cores than ranks.
  bool modelled_clock = false;
  double fastest = not_a_number;
  double slowest = not_a_number;
  double model_runs = not_a_number;
  double peak_bytes = not_a_number;
  Sample rmse{};

  /// Parallel efficiencies relative to the study's fewest ranks: on the same problem (strong), or on one with the same
  /// number of components or of states per rank (weak).
  double strong = not_a_number;
  double weak_components = not_a_number;
  double weak_states = not_a_number;

  /// "fitted", "held out", or empty where the cost model has not seen it.
  std::string role;
  double modelled = not_a_number;

  const Shape& shape() const { return measured.shape; }
  bool is_crowded() const { return oversubscribed && !modelled_clock; }
  double seconds() const { return done > 0 ? measured.total() : not_a_number; }
};

void add_efficiencies(std::vector<ScalingRow>& rows);
void write_scaling_csv(const std::filesystem::path& path, const std::vector<ScalingRow>& rows);
/// Formats the main columns as a table for the screen.
std::string scaling_text(const std::vector<ScalingRow>& rows);

}  // namespace sutgsf
