#pragma once

#include <array>
#include <functional>
#include <memory>

#include "sutgsf/base/phases.hpp"
#include "sutgsf/io/case/scaling_table.hpp"

namespace sutgsf {

/// The size of one run.
struct Shape {
  Index states = 1;
  Index components = 1;
  Index ranks = 1;
  /// The filter's rank, which is the number of columns of its root.
  double directions = 1;
  double observations = 1;
  /// The number of sigma points is this times `directions`, plus one.
  double points_per_direction = 2;
};

/// One cycle's cost, as rank 0 saw it.
struct Measurement {
  Shape shape;
  std::array<double, phase_names.size()> seconds = {};
  double bytes = 0;

  double total() const;
};

/// The predicted cost of one cycle, in seconds.
struct Cost {
  /// The busiest rank's share of the work, and its communication with ranks other than the leader.
  double shared = 0;
  /// The phases that the leader runs alone.
  double serial = 0;
  /// The leader's broadcasts, and its gathering of the results.
  double leader_traffic = 0;
  /// The bytes that all ranks send together.
  double bytes = 0;
  /// The time that more ranks do not shorten, and a description of its largest part.
  double unshared = 0;
  const char* limit = "";

  double total() const { return shared + serial + leader_traffic; }
};

/// Models the time of each phase of the square-root method as a sum of operation counts, each times a factor that is
/// fitted to measurements. docs/scaling.md lists the counts.
class CostModel {
 public:
  /// The steps that the ranks of one component's group can divide among them.
  struct Sharing {
    bool forecast = true;
    bool update = false;
    /// Whether they can also divide a single model run.
    bool model_decomposes = false;
  };

  virtual ~CostModel() = default;
  /// Predicts a cycle's cost on the measured machine. If `network` is given, it replaces the measured network.
  virtual Cost predict(const Shape& shape, const std::optional<Interconnect>& network) const = 0;
  /// Returns text that explains the letters, and then gives the fitted sum for each phase on a line of its own.
  virtual std::string formulas() const = 0;
};

/// The measurements, and the modelled network that their times include. There is no network if they are wall-clock
/// times on one machine.
struct Timings {
  std::span<const Measurement> runs;
  std::optional<Interconnect> network = {};
};

std::unique_ptr<CostModel> fit_root_costs(const Timings& timings, CostModel::Sharing sharing);
std::unique_ptr<CostModel> fit_band_costs(const Timings& timings, CostModel::Sharing sharing);

inline constexpr auto communicate = static_cast<std::size_t>(Phase::communicate);

/// The bytes and messages on a critical path, which must be sent one after another.
struct Path {
  double bytes = 0;
  double messages = 0;

  double seconds(const std::optional<Interconnect>& network) const {
    return network ? network->seconds(messages, bytes) : 0;
  }
};

/// Fits nonnegative factors of the counts by least squares. Each error is divided by `scale_of`, which makes it
/// relative and keeps a phase that is too short to matter from steering the fit.
Vector fit_factors(std::span<const Measurement> runs, const std::function<Vector(const Shape&)>& counts_of,
                   const std::function<double(const Measurement&)>& value_of,
                   const std::function<double(const Measurement&)>& scale_of);

/// Formats one phase's line for `CostModel::formulas`.
std::string formula(std::size_t phase, ConstSpan factors, std::span<const std::string> count_names);

}  // namespace sutgsf
