#include "sutgsf/study/scaling/projection.hpp"

#include <set>

#include "sutgsf/filter/forecast/sigma_rule.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

constexpr Index most_ranks = 1024;
constexpr std::size_t fewest_rows = 6;
constexpr double tolerable_miss = 25;  // per cent

std::set<Index> component_counts(const std::vector<ScalingRow*>& rows) {
  std::set<Index> counts;
  for (const ScalingRow* row : rows) counts.insert(row->shape().components);
  return counts;
}

/// A projection extrapolates, and so does the check where it can: it holds out the largest number of components.
std::string check_model(const std::vector<ScalingRow*>& rows, CostModel::Sharing sharing) {
  const std::set<Index> counts = component_counts(rows);
  const bool extrapolates = counts.size() >= 3;
  const auto held_out = [&](std::size_t r) {
    return extrapolates ? rows[r]->shape().components == *counts.rbegin() : r % 3 == 2;
  };
  std::vector<Measurement> seen;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (!held_out(r)) seen.push_back(rows[r]->measured);
  }
  const CostModel model(seen, sharing);
  Vector misses;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    rows[r]->role = held_out(r) ? "held out" : "fitted";
    rows[r]->modelled = model.predict(rows[r]->shape()).total();
    if (held_out(r)) misses.push_back(100 * std::abs(rows[r]->modelled / rows[r]->seconds() - 1));
  }
  const double mean_miss = describe_sample(misses).mean;
  return fmt::format(
      "Fitted to {} alone, the cost model misses the {} held out ({}) by {:.1f}% on average and {:.1f}% at most.\n{}",
      counted(std::ssize(seen), "row"), misses.size(),
      extrapolates ? fmt::format("those with {} components", *counts.rbegin()) : "every third", mean_miss,
      std::ranges::max(misses),
      mean_miss > tolerable_miss
          ? "That is too far to rely on its projection: time longer runs, or on a quieter machine.\n"
          : "");
}

/// One series over the ranks: with the shape's components throughout, or with one on each rank.
std::string project(const CostModel& model, Shape shape, bool weak, const Interconnect& network, CsvWriter& table) {
  std::optional<Index> limit;
  double first = 0;
  double seconds = 0;
  std::pair<double, Index> best{infinity, 1};
  for (shape.ranks = 1; shape.ranks <= most_ranks; shape.ranks *= 2) {
    if (weak) shape.components = shape.ranks;
    const Cost cost = model.predict(shape, network);
    seconds = cost.total();
    if (shape.ranks == 1) first = seconds;
    if (!limit && cost.leader_limits()) limit = shape.ranks;
    best = std::min(best, {seconds, shape.ranks});
    table.text("projection");
    table.text(weak ? "weak" : "strong");
    for (const Index count : {shape.states, shape.components, shape.ranks}) table.whole_number(count);
    table.numbers(std::array{seconds, cost.shared, cost.serial, cost.leader_traffic,
                             first / seconds / (weak ? 1 : static_cast<double>(shape.ranks)), std::round(cost.bytes),
                             network.latency, network.bandwidth});
    table.end_row();
  }
  const std::string gain = best.second == 1 ? "fastest on one rank"
                                            : fmt::format("at best {:.1f} times faster than one rank, on {}",
                                                          first / best.first, best.second);
  return fmt::format(
      "  {}: {}; {}.\n", weak ? "One component on each rank" : counted(shape.components, "component"),
      weak ? fmt::format("{:.1f} times as long on {} ranks as on one", seconds / first, most_ranks) : gain,
      limit ? fmt::format("the root is the limit from {}", counted(*limit, "rank")) : "the root is not the limit");
}

std::string write_projection(const CostModel& model, const std::vector<ScalingRow*>& rows, const Interconnect& network,
                             const std::filesystem::path& path) {
  WholeCsv file(path);
  for (const char* name :
       {"kind", "scaling", "states", "components", "ranks", "cycle_seconds", "shared_seconds", "serial_seconds",
        "root_traffic_seconds", "efficiency", "bytes_sent", "latency", "bandwidth"}) {
    file.rows().text(name);
  }
  file.rows().end_row();
  Shape shape = rows.back()->shape();
  std::string text = fmt::format(
      "\nProjection, not measurement: {} on up to {} ranks, with a latency of {:g} us and {:g} GB/s.\n"
      "The root is the limit where its own phases and its traffic take over half of a cycle.\n",
      counted(shape.states, "state"), most_ranks, 1e6 * network.latency, 1e-9 * network.bandwidth);
  for (const Index components : component_counts(rows)) {
    shape.components = components;
    text += project(model, shape, false, network, file.rows());
  }
  text += project(model, shape, true, network, file.rows());
  file.commit();
  return text;
}

}  // namespace

std::string model_and_project(std::vector<ScalingRow>& rows, const Case& base, const Interconnect& network,
                              const std::filesystem::path& path) {
  remove(path);
  const Settings& settings = base.settings;
  if (settings.published() || settings.keeps_modes() || settings.solver == TruncationSolver::scalapack)
    return "No cost model: it describes the square-root method with the moments and the root solver.\n";
  const Index per_direction = make_sigma_rule(settings)->points(1) - 1;
  std::vector<ScalingRow*> usable;
  std::vector<Measurement> measurements;
  for (ScalingRow& row : rows) {
    if (row.done == 0 || row.oversubscribed) continue;
    row.measured.shape.points_per_direction = static_cast<double>(per_direction);
    usable.push_back(&row);
    measurements.push_back(row.measured);
  }
  if (usable.size() < fewest_rows || component_counts(usable).size() < 2) {
    return fmt::format("No cost model: it needs {} rows with a core for each rank, and two counts of components.\n",
                       fewest_rows);
  }
  const CostModel::Sharing sharing{!base.system.model.is_linear(), settings.localization.has_value()};
  const std::string verdict = check_model(usable, sharing);
  const CostModel model(measurements, sharing);
  return fmt::format(
      "{}Fitted to all {}, in seconds a cycle, for n states, m components, l directions, p = {} l + 1 points,\n"
      "c components on a rank and g ranks in a group:\n{}{}",
      verdict, usable.size(), per_direction, model.formulas(), write_projection(model, usable, network, path));
}

}  // namespace sutgsf
