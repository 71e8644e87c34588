#include "sutgsf/study/scaling/cost_model.hpp"

#include <fmt/format.h>

#include <functional>
#include <numeric>

#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/math/statistics.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr auto communicate = static_cast<std::size_t>(Phase::communicate);

/// A shape as one rank has it: the leader, or the busiest. The letters are those of `count_names`.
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
  /// Its components, and the ranks in its group.
  double c, g;
  double p;
};

const std::array<std::vector<const char*>, phase_names.size()> count_names{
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

/// Numbers sent by all ranks: in the leader's broadcasts, in its gathering, and within the groups.
Vector traffic(const Shape& shape) {
  const auto [n, m, l, ranks, c, g, p] = Load(shape, true);
  return {(ranks - 1) * (n * (m + l + 2) + 2 * shape.observations), (m - c) * n * p, std::max(ranks - m, 0.0) * n * p};
}

/// What must pass one after the other.
struct Path {
  double bytes = 0;
  double messages = 0;
};

/// A broadcast is a tree, and a long one is pipelined, so that it takes at most twice its length. A packet is two
/// messages. A cycle has four broadcasts, and the leader receives the outcomes in turn.
Path leader_path(const Shape& shape, ConstSpan byte_factors) {
  const Load load(shape, true);
  const Vector numbers = traffic(shape);
  const double levels = std::ceil(std::log2(load.ranks));
  const double broadcast = byte_factors[0] * numbers[0] / std::max(load.ranks - 1, 1.0);
  return {broadcast * std::min(levels, 2.0) + byte_factors[1] * numbers[1], 2 * (4 * levels + load.m - load.c)};
}

/// In each of a group's three exchanges, the members' parts go once around their ring.
Path group_path(const Shape& shape, ConstSpan byte_factors) {
  const Load load(shape, false);
  const double members = std::ceil(load.ranks / load.m);
  return {byte_factors[2] * load.n * load.p * (members - 1) / members, 2 * 3 * (members - 1)};
}

/// Minimizes the relative error. `scale` keeps a phase that is too short to matter from steering the fit.
Vector fit(std::span<const Measurement> measurements, auto counts_of, auto value_of, auto scale_of) {
  std::vector<Vector> rows;
  Vector values;
  for (const Measurement& measured : measurements) {
    const double weight = 1 / scale_of(measured);
    Vector& row = rows.emplace_back(counts_of(measured.shape));
    copy_scaled(row, weight, row);
    values.push_back(weight * value_of(measured));
  }
  Vector factors = fit_nonnegative(rows, values);
  for (std::size_t t = 0; t < factors.size(); ++t) {  // counts that depend on each other leave traces of rounding
    if (std::ranges::all_of(rows, [&](const Vector& row) { return row[t] * factors[t] < 1e-9; })) factors[t] = 0;
  }
  return factors;
}

}  // namespace

double Measurement::total() const { return std::accumulate(seconds.begin(), seconds.end(), 0.0); }

CostModel::CostModel(std::span<const Measurement> measurements, Sharing sharing) : sharing_(sharing) {
  for (std::size_t phase = 0; phase < communicate; ++phase) {
    factors_[phase] = fit(
        measurements, [&](const Shape& shape) { return counts(static_cast<Phase>(phase), {shape, true}, sharing); },
        [&](const Measurement& run) { return run.seconds[phase]; },
        [&](const Measurement& run) { return run.seconds[phase] + 0.001 * run.total(); });
  }
  byte_factors_ = fit(measurements, traffic, std::mem_fn(&Measurement::bytes),
                      [](const Measurement& run) { return run.bytes + 1; });
  // The leader also waits for a rank that has more to do, and that is no cost of communication.
  const auto exchanges = [&](const Shape& shape) {
    return Vector{leader_path(shape, byte_factors_).bytes + group_path(shape, byte_factors_).bytes,
                  shape.ranks > 1 ? work(shape, false) : 0, 1};
  };
  const auto exchanging = [&](const Measurement& run) {
    return run.seconds[communicate] - (work(run.shape, false) - work(run.shape, true));
  };
  factors_[communicate] = fit(measurements, exchanges, exchanging, std::mem_fn(&Measurement::total));
}

double CostModel::work(const Shape& shape, bool of_leader) const {
  double seconds = 0;
  for (const Phase phase : {Phase::forecast, Phase::update})
    seconds += dot(factors_[static_cast<std::size_t>(phase)], counts(phase, {shape, of_leader}, sharing_));
  return seconds;
}

Cost CostModel::predict(const Shape& shape, const std::optional<Interconnect>& network) const {
  const Vector& exchange = factors_[communicate];
  const auto seconds_on = [&](Path path) {
    return exchange[0] * path.bytes +
           (network ? path.bytes / network->bandwidth + path.messages * network->latency : 0);
  };
  const double waiting = shape.ranks > 1 ? exchange[1] : 0;
  Cost cost{.shared = work(shape, false) * (1 + waiting) + seconds_on(group_path(shape, byte_factors_)),
            .serial = exchange[2],
            .leader_traffic = seconds_on(leader_path(shape, byte_factors_)),
            .bytes = dot(byte_factors_, traffic(shape))};
  for (const Phase phase : {Phase::split, Phase::weigh, Phase::merge, Phase::truncate})
    cost.serial += dot(factors_[static_cast<std::size_t>(phase)], counts(phase, {shape, true}, sharing_));
  return cost;
}

std::string CostModel::formulas() const {
  std::string text;
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
    std::vector<std::string> terms;
    for (std::size_t t = 0; t < factors_[phase].size(); ++t) {
      std::string name = count_names[phase][t];
      const bool shared = static_cast<Phase>(phase) == Phase::forecast ? sharing_.forecast : sharing_.update;
      if (const std::size_t group = name.find(" / g"); !shared && group != std::string::npos) name.erase(group, 4);
      if (factors_[phase][t] > 0)
        terms.push_back(fmt::format("{:.3g}{}{}", factors_[phase][t], name == "1" ? "" : " ", name == "1" ? "" : name));
    }
    text += fmt::format("  {:<12}{}{}\n", phase_names[phase], fmt::join(terms, " + "), terms.empty() ? "0" : "");
  }
  return text;
}

}  // namespace sutgsf
