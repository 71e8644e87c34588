#include "sutgsf/io/case/sweep_table.hpp"

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tree.hpp"

namespace sutgsf {
namespace {

using Value = SweepPlan::Value;

std::vector<Value> read_range(const Section& range) {
  range.allow({"from", "to", "step"});
  const auto from = range.get<double>("from");
  const auto to = range.get<double>("to");
  const double step = range.get_or("step", 1.0);
  const double last = std::floor((to - from) / step + 1e-9);
  require(last >= 0 && last < SweepPlan::max_runs, range.path_of("step"), step,
          fmt::format("such that from 1 to {} values lie between {} and {}", SweepPlan::max_runs, from, to));
  std::vector<Value> values;
  for (Index k = 0; k <= static_cast<Index>(last); ++k) {
    // Rounded, so that 0.05 + 0.1 is 0.15, and -0.3 + 3 * 0.1 is 0.
    const double exact = from + static_cast<double>(k) * step;
    const std::string digits = fmt::format("{:.14g}", std::abs(exact) < 1e-9 * std::abs(step) ? 0 : exact);
    values.push_back({digits, std::strtod(digits.c_str(), nullptr), digits});
  }
  return values;
}

std::vector<Value> read_list(const toml::array& list) {
  std::vector<Value> values;
  for (const toml::node& item : list) {
    const std::string toml = inline_value(item);
    values.push_back({toml, item.is_number() ? item.value<double>() : std::nullopt,
                      item.is_string() ? item.as_string()->get() : toml});
  }
  return values;
}

/// A dotted key without quotes arrives as nested tables.
void read_axes(const Section& grid, const toml::table& table, const std::string& prefix, SweepPlan& plan) {
  for (const std::string& name : grid.keys()) {
    const std::string key = prefix + name;
    const toml::node& node = table.at(name);
    const auto is_number = [&](const char* part) { return (*node.as_table())[part].is_number(); };
    if (node.is_table() && !is_number("from") && !is_number("to")) {
      read_axes(grid.table(name), *node.as_table(), key + ".", plan);
      continue;
    }
    if (!node.is_table() && (!node.is_array() || node.as_array()->empty()))
      throw grid.error(name, "must be a list of values, or a range such as {from = 0, to = 1, step = 0.1}");
    if (key.find_first_of("=[\n#") != std::string::npos || key.starts_with("sweep"))
      throw grid.error(name, "cannot be swept; for an entry of a list, sweep the whole list");
    std::vector<Value> values = node.is_table() ? read_range(grid.table(name)) : read_list(*node.as_array());
    // --set may give the same key in another spelling.
    const auto earlier = std::ranges::find(plan.axes, key, &SweepPlan::Axis::key);
    SweepPlan::Axis& axis = earlier == plan.axes.end() ? plan.axes.emplace_back() : *earlier;
    axis.key = key;
    axis.values = std::move(values);
    if (plan.runs() > SweepPlan::max_runs)
      throw grid.error(name, fmt::format("brings the sweep above the limit of {} runs", SweepPlan::max_runs));
  }
}

SweepPlan read_plan(const Section& sweep, const toml::table& root) {
  sweep.allow({"grid", "repetitions", "vary", "keep_estimates", "timeout"});
  SweepPlan plan;
  plan.repetitions = sweep.get_or<std::int64_t>("repetitions", 1);
  require(plan.repetitions >= 1 && plan.repetitions <= SweepPlan::max_runs, "sweep.repetitions", plan.repetitions,
          fmt::format("from 1 to {}", SweepPlan::max_runs));
  plan.keeps_estimates = sweep.get_or("keep_estimates", false);
  plan.timeout = sweep.find<double>("timeout");
  if (plan.timeout) require(*plan.timeout > 0, "sweep.timeout", *plan.timeout, "above 0");
  const Section grid = sweep.table_or_empty("grid");
  read_axes(grid, *root["sweep"]["grid"].as_table(), "", plan);

  plan.varied = sweep.choice("vary", {"seed", "twin.members_seed"});
  plan.first_seed = root.at_path(plan.varied).value_or(root["seed"].value_or(std::int64_t{1}));
  require(plan.first_seed <= INT64_MAX - plan.repetitions, plan.varied, plan.first_seed, "smaller, to count on from");
  if (std::ranges::count(plan.axes, plan.varied, &SweepPlan::Axis::key) == 0) return plan;
  if (plan.repetitions > 1)
    throw sweep.error("repetitions", fmt::format("vary {}, and so does the grid: remove one", quote(plan.varied)));
  plan.varied.clear();
  return plan;
}

}  // namespace

Index SweepPlan::points() const {
  Index count = 1;
  for (const Axis& axis : axes) count *= std::ssize(axis.values);
  return count;
}

std::vector<const Value*> SweepPlan::values(Index point) const {
  std::vector<const Value*> chosen;
  for (std::size_t a = axes.size(); a-- > 0;) {
    const Axis& axis = axes[a];
    chosen.insert(chosen.begin(), &axis.values[point % std::ssize(axis.values)]);
    point /= std::ssize(axis.values);
  }
  return chosen;
}

std::vector<std::string> SweepPlan::assignments(Index point, Index repetition) const {
  std::vector<std::string> all;
  for (const Value* value : values(point)) all.push_back(fmt::format("{}={}", axes[all.size()].key, value->toml));
  if (!varied.empty()) all.push_back(fmt::format("{}={}", varied, first_seed + repetition));
  return all;
}

SweepPlan read_sweep(CaseDocument& document) {
  try {
    if (!document.root().has("sweep")) {
      throw KeyError("sweep", "is missing; add [sweep.grid] with lines such as filter.components = [1, 3, 5]");
    }
    return read_plan(document.root().table("sweep"), document.tree().root);
  } catch (const KeyError& error) {
    throw document.locate(error);
  }
}

}  // namespace sutgsf
