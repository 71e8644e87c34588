#include "sutgsf/io/case/scaling_table.hpp"

#include <set>

namespace sutgsf {
namespace {

std::vector<Index> read_counts(const Section& table, const std::string& key, const Vector& fallback) {
  constexpr std::size_t most_values = 100;
  std::set<Index> counts;
  for (const double count : table.has(key) ? table.get<Vector>(key) : fallback) {
    require(count >= 1 && count <= 1e9 && count == std::round(count), table.path_of(key), count,
            "a whole number from 1 to 1e9");
    counts.insert(static_cast<Index>(count));
  }
  if (counts.size() > most_values) throw table.error(key, fmt::format("has more than {} values", most_values));
  return {counts.begin(), counts.end()};
}

ScalingPlan read_plan(const Section& table, Index cores) {
  table.allow({"states", "components", "ranks", "repetitions", "latency", "bandwidth", "clock", "projected_states"});
  Vector powers;
  for (Index ranks = 1; ranks <= std::max<Index>(cores, 2); ranks *= 2) powers.push_back(static_cast<double>(ranks));
  ScalingPlan plan{.states = read_counts(table, "states", {}),
                   .components = read_counts(table, "components", {1, 2, 4, 8}),
                   .ranks = read_counts(table, "ranks", powers),
                   .network = {}};
  plan.repetitions = table.get_or<std::int64_t>("repetitions", plan.repetitions);
  require(plan.repetitions >= 1 && plan.repetitions <= 1000, "scaling.repetitions", plan.repetitions, "from 1 to 1000");
  Interconnect& network = plan.network;
  network = {table.get_or("latency", network.latency), table.get_or("bandwidth", network.bandwidth)};
  require(network.latency >= 0, "scaling.latency", network.latency, "at least 0 seconds");
  require(network.bandwidth > 0, "scaling.bandwidth", network.bandwidth, "above 0 bytes a second");
  plan.by_processor_time = table.choice("clock", {"wall", "processor"}) == "processor";
  plan.projected_states = read_counts(table, "projected_states", {});
  return plan;
}

}  // namespace

ScalingPlan read_scaling(CaseDocument& document, Index cores) {
  try {
    ScalingPlan plan = read_plan(document.root().table_or_empty("scaling"), cores);
    if (!plan.states.empty() && !document.root().table("model").has("size"))
      throw KeyError("scaling.states", "sets model.size, which this model does not have");
    return plan;
  } catch (const KeyError& error) {
    throw document.locate(error);
  }
}

}  // namespace sutgsf
