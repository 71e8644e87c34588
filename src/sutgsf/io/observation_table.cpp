#include <numeric>
#include <unordered_map>

#include "sutgsf/io/case_tables.hpp"
#include "sutgsf/io/csv_series.hpp"
#include "sutgsf/io/text.hpp"
#include "sutgsf/model/geometry.hpp"
#include "sutgsf/model/linear.hpp"

namespace sutgsf {
namespace {

using Names = std::vector<std::string>;

std::unique_ptr<Series> read_series(const Section& table, const Names& state_names) {
  CsvRequest request{.path = table.get<std::filesystem::path>("file"),
                     .time = table.find<std::string>("time"),
                     .columns = table.find<Names>("columns").value_or(Names()),
                     .likely_names = state_names};
  table.mixed_list("missing", request.missing_numbers, request.missing_words);
  if (table.has("decimal")) request.decimal = table.choice("decimal", {".", ","})[0];
  return read_csv_series(request);
}

TwinPlan read_twin(const Section& twin, const Timing& timing) {
  constexpr Index max_cycles = 1'000'000'000;
  twin.allow({"cycles", "interval", "stride", "spin_up", "burn_in", "observe_every", "members"});
  const TwinPlan plan{.cycles = twin.get<std::int64_t>("cycles"),
                      .interval = twin.get_or("interval", timing.dt.value_or(1)),
                      .spin_up = twin.get_or("spin_up", 0.0),
                      .burn_in = twin.get_or<std::int64_t>("burn_in", 0),
                      .observe_every = twin.get_or<std::int64_t>("observe_every", 1),
                      .members = twin.find<std::int64_t>("members").value_or(0)};
  require(plan.cycles >= 1 && plan.cycles <= max_cycles, "twin.cycles", plan.cycles, fmt::format("from 1 to {}", max_cycles));
  require(plan.interval > 0, "twin.interval", plan.interval, "above 0");
  require(plan.spin_up >= 0 && plan.spin_up / plan.interval <= static_cast<double>(Timing::max_steps), "twin.spin_up", plan.spin_up,
          fmt::format("from 0 to {} intervals", Timing::max_steps));
  require(plan.burn_in >= 0 && plan.burn_in < plan.cycles, "twin.burn_in", plan.burn_in, "from 0 to one less than cycles");
  require(plan.observe_every >= 1, "twin.observe_every", plan.observe_every, "at least 1");
  require(!twin.has("members") || (plan.members >= 2 && plan.members <= 1000), "twin.members", plan.members, "from 2 to 1000");
  return plan;
}

/// Where no file names a twin's observations: the `columns`, the operator's rows, or every stride-th state.
Names twin_names(const Section& table, const Section& twin, const Names& state_names, Index operator_rows) {
  for (const char* key : {"file", "time", "missing", "decimal"}) {
    if (table.has(key)) throw table.error(key, "belongs to a file of observations, but [twin] simulates them: remove one");
  }
  if (twin.has("stride") && (operator_rows > 0 || table.has("columns"))) {
    throw twin.error("stride", "cannot be given together with an operator or columns");
  }
  if (table.has("columns")) return table.get<Names>("columns");
  Names names;
  for (Index j = 1; j <= operator_rows; ++j) names.push_back("y" + std::to_string(j));
  if (operator_rows > 0) return names;
  const Index stride = twin.get_or<std::int64_t>("stride", 1);
  require(stride >= 1 && stride <= std::ssize(state_names), "twin.stride", stride, "from 1 to the number of states");
  for (Index i = 0; i < std::ssize(state_names); i += stride) names.push_back(state_names[i]);
  return names;
}

std::vector<Index> states_named(const Section& table, const Names& columns, const Names& state_names) {
  if (columns == state_names) {
    std::vector<Index> all(columns.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  std::unordered_map<std::string, Index> states;
  for (Index i = 0; i < std::ssize(state_names); ++i) states.emplace(fold(state_names[i]), i);
  std::vector<Index> selection;
  for (const std::string& column : columns) {
    const auto found = states.find(fold(column));
    if (found == states.end()) {
      throw table.error("columns", fmt::format("without a matrix each column must be named as a state, and {} is not{}",
                                               quote(column), suggestion(column, state_names)));
    }
    selection.push_back(found->second);
  }
  return selection;
}

}  // namespace

Vector read_observations(const Section& root, Case& into) {
  if (!root.has("observations") && !root.has("twin")) {
    throw root.error("observations", "is missing; give it a file, or add a [twin] table to simulate them");
  }
  System& system = into.system;
  const Section table = root.table_or_empty("observations");
  table.allow({"file", "time", "columns", "missing", "decimal", "matrix", "offset", "coordinates"});
  const auto rows = table.find<std::vector<Vector>>("matrix").value_or(std::vector<Vector>());
  if (root.has("twin")) {
    into.twin = read_twin(root.table("twin"), system.timing);
    into.observation_names = twin_names(table, root.table("twin"), into.state_names, std::ssize(rows));
  } else {
    into.series = read_series(table, into.state_names);
    into.observation_names = into.series->names;
  }
  system.observations = std::ssize(into.observation_names);

  // An observation lies at the state that it depends on most, unless the case says where.
  std::vector<Index> sites;
  for (const Vector& row : rows) sites.push_back(std::ranges::max_element(row, {}, [](double h) { return std::abs(h); }) - row.begin());
  if (rows.empty()) {
    sites = states_named(table, into.observation_names, into.state_names);
    system.observer = make_selection_operator(sites);
  } else if (std::ssize(rows) == system.observations) {
    system.observer = make_matrix_operator(to_matrix(rows, system.states, table.path_of("matrix")));
  } else {
    throw table.error("matrix", fmt::format("has {} rows, but there are {} observed columns", rows.size(), system.observations));
  }
  if (table.has("coordinates")) {
    system.coordinates.observations = read_positions(table, "coordinates", system.observations, system.coordinates);
  } else if (!system.coordinates.states.empty()) {
    place_observations(system.coordinates, sites);
  }
  return table.has("offset") ? expand(table.get<Vector>("offset"), system.observations, table.path_of("offset")) : Vector();
}

}  // namespace sutgsf
