#include <fmt/format.h>

#include <functional>

#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/scaling/cost_model.hpp"

namespace sutgsf {
namespace {

/// The sizes of one rank's share of a run, for the leader or for the busiest rank. `count_names` uses the same letters.
struct Load {
  Load(const Shape& shape, bool of_leader)
      : n(static_cast<double>(shape.states)),
        m(static_cast<double>(shape.components)),
        l(shape.directions),
        ranks(static_cast<double>(shape.ranks)),
        c(std::ceil(m / ranks)),
        g(std::max(std::floor(ranks / m), 1.0)),
        p(shape.points_per_direction * l + 1) {
    if (!of_leader) return;
    c = static_cast<double>(components_of(0, shape.components, static_cast<int>(shape.ranks)).count);
    g = static_cast<double>(ranks_of(0, shape.components, static_cast<int>(shape.ranks)).count);
  }

  double n, m, l, ranks;
  /// The number of components on the rank, and the number of ranks in its group.
  double c, g;
  double p;
};

const std::array<std::vector<std::string>, phase_names.size()> count_names{
    {{"n (m + l)", "1"},
     {"c n ceil(p / g)", "c"},
     {"c n l^2 / g", "c n l", "c l^3", "c"},
     {"m n", "m", "1"},
     {"m n p", "1"},
     {"max(n, m p) min(n, m p)^2", "min(n, m p)^3", "m n p l", "1"},
     {"bytes in series", "forecast and update, for waiting", "1"}}};

Vector counts(Phase phase, const Load& load, CostModel::Sharing sharing) {
  const auto [n, m, l, ranks, c, g, p] = load;
  // One component at full rank is triangularized, which costs far less than finding directions.
  const double gram = m == 1 && l == n ? 0 : std::min(n, m * p);
  switch (phase) {
    case Phase::split:
      return {n * (m + l), 1};
    case Phase::forecast:
      return {c * n * std::ceil(p / (sharing.forecast ? g : 1)), c};
    case Phase::update:
      return {c * n * l * l / (sharing.update ? g : 1), c * n * l, c * l * l * l, c};
    case Phase::weigh:
      return {m * n, m, 1};
    case Phase::merge:
      return {m * n * p, 1};
    default:
      return {std::max(n, m * p) * gram * gram, gram * gram * gram, gram > 0 ? m * n * p * l : 0, 1};
  }
}

/// Counts the numbers that all ranks send: in the leader's broadcasts, in its gathering, and within the groups.
Vector traffic(const Shape& shape) {
  const auto [n, m, l, ranks, c, g, p] = Load(shape, true);
  return {(ranks - 1) * (n * (m + l + 2) + 2 * shape.observations), (m - c) * n * p, std::max(ranks - m, 0.0) * n * p};
}

/// A broadcast goes down a tree, and a long one is pipelined, so it takes at most twice as long as a single send. A
/// packet is two messages. A cycle has four broadcasts, and the leader receives the components' results in turn.
Path leader_path(const Shape& shape, ConstSpan byte_factors) {
  const Load load(shape, true);
  const Vector numbers = traffic(shape);
  const double levels = std::ceil(std::log2(load.ranks));
  const double broadcast = byte_factors[0] * numbers[0] / std::max(load.ranks - 1, 1.0);
  return {broadcast * std::min(levels, 2.0) + byte_factors[1] * numbers[1], 2 * (4 * levels + load.m - load.c)};
}

/// A group has three exchanges in a cycle. In each, the parts of its ranks go once around a ring.
Path group_path(const Shape& shape, ConstSpan byte_factors) {
  const Load load(shape, false);
  const double members = std::ceil(load.ranks / load.m);
  return {byte_factors[2] * load.n * load.p * (members - 1) / members, 2 * 3 * (members - 1)};
}

class RootCosts final : public CostModel {
 public:
  RootCosts(const Timings& timings, Sharing sharing) : sharing_(sharing), network_(timings.network) {
    for (std::size_t phase = 0; phase < communicate; ++phase) {
      factors_[phase] = fit_factors(
          timings.runs, [&](const Shape& shape) { return counts(static_cast<Phase>(phase), {shape, true}, sharing); },
          [&](const Measurement& run) { return run.seconds[phase]; },
          [&](const Measurement& run) { return run.seconds[phase] + 0.001 * run.total(); });
    }
    byte_factors_ =
        fit_factors(timings.runs, traffic, &Measurement::bytes, [](const Measurement& run) { return run.bytes + 1; });

    // The leader also waits for any rank that has more work. That time is not counted as communication.
    const auto exchanges = [&](const Shape& shape) {
      return Vector{leader_path(shape, byte_factors_).bytes + group_path(shape, byte_factors_).bytes,
                    shape.ranks > 1 ? work(shape, false) : 0, 1};
    };
    const auto exchanging = [&](const Measurement& run) {
      return run.seconds[communicate] - (work(run.shape, false) - work(run.shape, true)) -
             leader_path(run.shape, byte_factors_).seconds(network_) -
             group_path(run.shape, byte_factors_).seconds(network_);
    };
    factors_[communicate] = fit_factors(timings.runs, exchanges, exchanging, &Measurement::total);
  }

  Cost predict(const Shape& shape, const std::optional<Interconnect>& network) const override {
    const Vector& exchange = factors_[communicate];
    const auto seconds_on = [&](Path path) {
      return exchange[0] * path.bytes + path.seconds(network ? network : network_);
    };
    const double waiting = shape.ranks > 1 ? exchange[1] : 0;
    Cost cost{.shared = work(shape, false) * (1 + waiting) + seconds_on(group_path(shape, byte_factors_)),
              .serial = exchange[2],
              .leader_traffic = seconds_on(leader_path(shape, byte_factors_)),
              .bytes = dot(byte_factors_, traffic(shape)),
              .limit = "the root"};
    for (const Phase phase : {Phase::split, Phase::weigh, Phase::merge, Phase::truncate})
      cost.serial += dot(factors_[static_cast<std::size_t>(phase)], counts(phase, {shape, true}, sharing_));
    cost.unshared = cost.serial + cost.leader_traffic;
    return cost;
  }

  std::string formulas() const override {
    std::string text = "c components on a rank and g ranks in a group:\n";
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
      std::vector<std::string> names = count_names[phase];
      const bool shared = static_cast<Phase>(phase) == Phase::forecast ? sharing_.forecast : sharing_.update;
      if (const std::size_t group = names[0].find(" / g"); !shared && group != std::string::npos)
        names[0].erase(group, 4);
      text += formula(phase, factors_[phase], names);
    }
    return text;
  }

 private:
  double work(const Shape& shape, bool of_leader) const {
    double seconds = 0;
    for (const Phase phase : {Phase::forecast, Phase::update})
      seconds += dot(factors_[static_cast<std::size_t>(phase)], counts(phase, {shape, of_leader}, sharing_));
    return seconds;
  }

  Sharing sharing_;
  std::optional<Interconnect> network_;
  /// The fitted factors of each phase.
  std::array<Vector, phase_names.size()> factors_;
  Vector byte_factors_;
};

}  // namespace

std::unique_ptr<CostModel> fit_root_costs(const Timings& timings, CostModel::Sharing sharing) {
  return std::make_unique<RootCosts>(timings, sharing);
}

}  // namespace sutgsf
