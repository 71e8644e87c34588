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
  /// The busiest rank's share of the work, and its exchanges with others than the leader.
  double shared = 0;
  /// The leader's own phases.
  double serial = 0;
  /// Its broadcasts and its gathering.
  double leader_traffic = 0;
  /// Not seconds: sent by all ranks.
  double bytes = 0;
  /// The largest part that more ranks do not shorten, and what that is.
  double unshared = 0;
  const char* limit = "";

  double total() const { return shared + serial + leader_traffic; }
};

/// Each phase of the square-root method, as a sum of its operation counts times factors that are fitted to
/// measurements. docs/scaling.md lists the counts.
class CostModel {
 public:
  /// What the ranks of one component's group can share.
  struct Sharing {
    bool forecast = true;
    bool update = false;
    /// Each model run, too.
    bool model_decomposes = false;
  };

  virtual ~CostModel() = default;
  /// On the measured machine, or on a network in place of the measured one.
  virtual Cost predict(const Shape& shape, const std::optional<Interconnect>& network) const = 0;
  /// What the letters mean, and the fitted sum for each phase, one to a line.
  virtual std::string formulas() const = 0;
};

/// The measurements, and the network that their times include; none for the wall's time on one machine.
struct Timings {
  std::span<const Measurement> runs;
  std::optional<Interconnect> network = {};
};

std::unique_ptr<CostModel> fit_root_costs(const Timings& timings, CostModel::Sharing sharing);
std::unique_ptr<CostModel> fit_band_costs(const Timings& timings, CostModel::Sharing sharing);

inline constexpr auto communicate = static_cast<std::size_t>(Phase::communicate);

/// What must pass one after the other.
struct Path {
  double bytes = 0;
  double messages = 0;

  double seconds(const std::optional<Interconnect>& network) const {
    return network ? network->seconds(messages, bytes) : 0;
  }
};

/// Minimizes the relative error. `scale_of` keeps a phase that is too short to matter from steering the fit.
Vector fit_factors(std::span<const Measurement> runs, const std::function<Vector(const Shape&)>& counts_of,
                   const std::function<double(const Measurement&)>& value_of,
                   const std::function<double(const Measurement&)>& scale_of);

/// One line of `formulas`.
std::string formula(std::size_t phase, ConstSpan factors, std::span<const std::string> count_names);

}  // namespace sutgsf
