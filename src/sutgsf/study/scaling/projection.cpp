#include "sutgsf/study/scaling/projection.hpp"

#include <set>

#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

constexpr Index most_ranks = 1024;
constexpr std::size_t fewest_rows = 6;
constexpr double tolerable_miss = 25;  // per cent

using Fit = std::function<std::unique_ptr<CostModel>(std::span<const Measurement>)>;

std::set<Index> distinct(const std::vector<ScalingRow*>& rows, Index Shape::* size) {
  std::set<Index> counts;
  for (const ScalingRow* row : rows) counts.insert(row->shape().*size);
  return counts;
}

/// Marks the rows to hold out of the fit, and returns a description of them. A projection extrapolates, so the check
/// does too where it can: it holds out the two largest numbers of ranks, or else the largest number of components.
std::string hold_out(const std::vector<ScalingRow*>& rows) {
  const std::set<Index> ranks = distinct(rows, &Shape::ranks);
  const std::set<Index> components = distinct(rows, &Shape::components);
  const auto mark = [&](const auto& is_held_out) {
    for (std::size_t r = 0; r < rows.size(); ++r) rows[r]->role = is_held_out(r) ? "held out" : "fitted";
  };
  if (ranks.size() >= 5) {
    const Index least = *std::next(ranks.rbegin());
    mark([&](std::size_t r) { return rows[r]->shape().ranks >= least; });
    return fmt::format("those on {} and {} ranks", least, *ranks.rbegin());
  }
  const bool extrapolates = components.size() >= 3;
  mark([&](std::size_t r) { return extrapolates ? rows[r]->shape().components == *components.rbegin() : r % 3 == 2; });
  return extrapolates ? fmt::format("those with {} components", *components.rbegin()) : "every third";
}

std::string check_model(const std::vector<ScalingRow*>& rows, const Fit& fit) {
  const std::string which = hold_out(rows);
  std::vector<Measurement> seen;
  for (const ScalingRow* row : rows) {
    if (row->role == "fitted") seen.push_back(row->measured);
  }
  const std::unique_ptr<CostModel> model = fit(seen);
  Vector misses;
  for (ScalingRow* row : rows) {
    row->modelled = model->predict(row->shape(), {}).total();
    if (row->role != "fitted") misses.push_back(100 * std::abs(row->modelled / row->seconds() - 1));
  }
  const double mean_miss = describe_sample(misses).mean;
  return fmt::format(
      "Fitted to {} alone, the cost model misses the {} held out ({}) by {:.1f}% on average and {:.1f}% at most.\n{}",
      counted(std::ssize(seen), "row"), misses.size(), which, mean_miss, std::ranges::max(misses),
      mean_miss > tolerable_miss
          ? "That is too far to rely on its projection: time longer runs, or on a quieter machine.\n"
          : "");
}

/// Projects one scaling curve over the number of ranks: with the shape's components or, if `weak`, with one on each
/// rank.
std::string project(const CostModel& model, Shape shape, bool weak, const Interconnect& network, CsvWriter& table) {
  std::optional<Index> limit;
  double first = 0;
  double seconds = 0;
  Cost last;
  std::pair<double, Index> best{infinity, 1};
  for (shape.ranks = 1; shape.ranks <= most_ranks; shape.ranks *= 2) {
    if (weak) shape.components = shape.ranks;
    const Cost cost = model.predict(shape, network);
    seconds = cost.total();
    if (shape.ranks == 1) first = seconds;
    if (!limit && shape.ranks > 1 && cost.unshared > seconds / 2) limit = shape.ranks;
    last = cost;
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
      limit ? fmt::format("{} is the limit from {}", last.limit, counted(*limit, "rank"))
            : fmt::format("{:.0f}% of a cycle is then not shared, chiefly {}", 100 * last.unshared / seconds,
                          last.limit));
}

std::string write_projection(const CostModel& model, const std::vector<ScalingRow*>& rows, const ScalingPlan& plan,
                             const std::filesystem::path& path) {
  WholeCsv file(path);
  for (const char* name :
       {"kind", "scaling", "states", "components", "ranks", "cycle_seconds", "shared_seconds", "serial_seconds",
        "root_traffic_seconds", "efficiency", "bytes_sent", "latency", "bandwidth"}) {
    file.rows().text(name);
  }
  file.rows().end_row();
  const Shape& measured = rows.back()->shape();
  std::string text = fmt::format(
      "\nProjection, not measurement: up to {} ranks, with a latency of {:g} us and {:g} GB/s, and memory enough.\n"
      "There is a limit where what more ranks do not shorten takes over half of a cycle.\n",
      most_ranks, 1e6 * plan.network.latency, 1e-9 * plan.network.bandwidth);
  std::vector<Index> sizes{measured.states};
  std::ranges::remove_copy(plan.projected_states, std::back_inserter(sizes), measured.states);
  for (const Index states : sizes) {
    Shape shape = measured;
    shape.states = states;
    shape.observations *= static_cast<double>(states) / static_cast<double>(measured.states);
    text += counted(states, "state") + ":\n";
    for (const Index components : distinct(rows, &Shape::components)) {
      shape.components = components;
      text += project(model, shape, false, plan.network, file.rows());
    }
    text += project(model, shape, true, plan.network, file.rows());
  }
  file.commit();
  return text;
}

}  // namespace

std::string model_and_project(std::vector<ScalingRow>& rows, const Case& base, const ScalingPlan& plan,
                              const std::filesystem::path& path) {
  remove(path);
  const Settings& settings = base.settings;
  if (settings.published() || settings.keeps_modes() || settings.solver == TruncationSolver::scalapack)
    return "No cost model: it describes the square-root method with the moments, and not ScaLAPACK.\n";
  const Index per_direction = make_sigma_rule(settings)->points(1) - 1;
  // Small sizes may have run without bands. If any row ran in bands, only such rows are fitted.
  const bool banded = std::ranges::any_of(rows, &ScalingRow::banded);
  std::vector<ScalingRow*> usable;
  std::vector<Measurement> measurements;
  for (ScalingRow& row : rows) {
    if (row.done == 0 || row.is_crowded() || row.banded != banded) continue;
    row.measured.shape.points_per_direction = static_cast<double>(per_direction);
    usable.push_back(&row);
    measurements.push_back(row.measured);
  }
  if (usable.size() < fewest_rows || distinct(usable, &Shape::components).size() < 2) {
    return fmt::format("No cost model: it needs {} rows with a core for each rank, and two counts of components.\n",
                       fewest_rows);
  }
  const CostModel::Sharing sharing{!base.system.model.is_linear(), settings.localization.has_value(),
                                   base.system.model.dynamics->decomposes()};
  const Fit fit = [&](std::span<const Measurement> runs) {
    return (banded ? fit_band_costs : fit_root_costs)(
        {runs, plan.by_processor_time ? std::optional(plan.network) : std::nullopt}, sharing);
  };
  const std::string verdict = check_model(usable, fit);
  const std::unique_ptr<CostModel> model = fit(measurements);
  return fmt::format(
      "{}Fitted to all {}, in seconds a cycle, for n states, m components, l directions, p = {} l + 1 points,\n{}{}",
      verdict, usable.size(), per_direction, model->formulas(), write_projection(*model, usable, plan, path));
}

}  // namespace sutgsf
