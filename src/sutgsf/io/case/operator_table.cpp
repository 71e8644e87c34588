#include "sutgsf/base/text.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/observation/operators.hpp"

namespace sutgsf {
namespace {

/// For each observation, the state on which it depends most. It takes that state's position unless the case gives one.
using SelectedStates = Lazy<Index>;

/// Null unless the observations come from netCDF.
const Grid* observed_grid(const Case& read) {
  if (!read.series) return nullptr;
  const std::optional<Grid>& grid = read.series->grid;
  return grid ? &*grid : nullptr;
}

SelectedStates states_named(const Section& table, const Labels& columns, const Labels& state_names) {
  if (state_names.starts_with(columns)) return SelectedStates::counting(columns.size());
  SelectedStates selection = state_names.find(columns);
  const auto unknown = std::ranges::find(selection, -1);
  if (unknown == selection.end()) return selection;
  const std::string column = columns[unknown.at];
  throw table.error(table.has("variable") ? "variable" : "columns",
                    fmt::format("without a matrix or expressions each column must be named as a state, and {} is not{}",
                                quote(column), suggestion(column, state_names.all())));
}

/// Whether the observed variable's cells have names that are all those of states.
bool labels_name_states(const Case& read) {
  const Grid* grid = observed_grid(read);
  if (grid == nullptr || grid->dimensions.size() != 1 || grid->dimensions[0].labels.empty()) return false;
  const Names& labels = grid->dimensions[0].labels;
  return !match_names(read.state_names.all(), labels).places.empty();
}

std::unique_ptr<ObservationOperator> read_selection(const Section& table, Draft& into, SelectedStates& sites) {
  Model& model = into.system.model;
  if (labels_name_states(into)) {
    into.observation_names = observed_grid(into)->dimensions[0].labels;
  } else if (observed_grid(into) != nullptr) {
    if (into.system.network->size != model.own_states) {
      throw table.error("variable", fmt::format("has {} cells, but the model has {} states; give an operator",
                                                into.system.network->size, model.own_states));
    }
    into.observation_names = into.state_names.part({0, model.own_states});
  }
  sites = states_named(table, into.observation_names, into.state_names);
  into.observed_states = sites;
  return make_selection_operator(sites);
}

std::unique_ptr<ObservationOperator> read_matrix(const Section& table, Draft& into, SelectedStates& sites) {
  const System& system = into.system;
  Axis states = into.state_axis();
  states.may_have_all = true;
  const std::vector<Vector> rows = read_rows(table, "matrix", into.observation_axis(), states);
  if (std::ssize(rows) != system.network->size) {
    throw table.error("matrix",
                      fmt::format("has {} rows, but there are {} observed columns", rows.size(), system.network->size));
  }
  for (const Vector& row : rows) {
    sites.held().push_back(std::ranges::max_element(row, {}, [](double h) { return std::abs(h); }) - row.begin());
    const bool as_it_is = row[sites.held().back()] == 1 && std::ranges::count(row, 0) == std::ssize(row) - 1;
    into.observed_states.held().push_back(as_it_is ? sites.held().back() : -1);
  }
  const bool with_parameters = std::ssize(rows[0]) == system.states;
  return make_matrix_operator(
      to_matrix(rows, with_parameters ? system.states : system.model.own_states, table.path_of("matrix")));
}

std::unique_ptr<ObservationOperator> read_formulas(const Section& table, Draft& into, SelectedStates& sites) {
  const Section formulas = table.table("expressions");
  const Names given = formulas.keys();
  if (std::ssize(given) != into.system.network->size) {
    throw table.error("expressions", fmt::format("has {} entries, but there are {} observed columns", given.size(),
                                                 into.system.network->size));
  }
  if (observed_grid(into) != nullptr) into.observation_names = given;
  Names keys;
  for (const std::string& column : into.observation_names.all())
    keys.push_back(given[index_of(table, "expressions", column, given)]);
  std::unique_ptr<Expressions> expressions = read_expressions(formulas, keys, into.symbols, sites.held());
  for (Index j = 0; j < std::ssize(keys); ++j) {
    const bool as_it_is = sites[j] >= 0 && sites[j] < std::ssize(into.state_names) && formulas.is_text(keys[j]) &&
                          trim(formulas.get<std::string>(keys[j])) == into.state_names[sites[j]];
    into.observed_states.held().push_back(as_it_is ? sites[j] : -1);
  }
  into.read_by_operator = symbols_read(*expressions, into.symbols);
  return make_expression_operator(std::move(expressions));
}

/// Reads which observations are angles. One that directly measures a state that is an angle is an angle too.
void read_observed_angles(const Section& table, Draft& into) {
  const std::vector<Angle>& of_states = into.system.model.angles;
  std::vector<Angle>& angles = into.system.network->angles;
  angles = read_angles(table, into.observation_names);
  for (Index j = 0; j < std::ssize(into.observed_states) && !of_states.empty(); ++j) {
    const auto angle = std::ranges::find(of_states, into.observed_states[j], &Angle::index);
    if (angle != of_states.end() && std::ranges::count(angles, j, &Angle::index) == 0)
      angles.push_back({j, angle->period});
  }
}

void read_places(const Section& root, const SelectedStates& sites, Draft& into) {
  const Section model = root.table("model");
  const Section table = root.table("observations");
  const Index states = into.system.model.own_states;
  Space& space = into.system.coordinates;
  Lazy<double>& positions = into.system.network->positions;
  if (!into.settings.localization && !model.has("coordinates") && !table.has("coordinates") && !into.supplied.by_hand)
    return;
  read_space(root, into);
  if (space.states.empty() && into.grid) space = into.grid->coordinates();

  const bool own_grid = observed_grid(into) != nullptr && table.one_of({"matrix", "expressions", "from_model"});
  const Space cells = own_grid ? observed_grid(into)->coordinates() : Space{};
  if (table.has("coordinates")) {
    positions = read_positions(table, "coordinates", into.observation_axis(), space, into.axes);
  } else if (cells.spherical && space.spherical) {
    positions = cells.states;
  } else if (!space.states.empty() && std::ranges::all_of(sites, [&](Index site) { return site < states; })) {
    positions = at_sites(space.states, space.dimensions, sites);
    into.system.network->levels = at_sites(space.levels, 1, sites);
  }
}

}  // namespace

// The grid comes from the observed variable if its cells are the states, and otherwise from the prior.
void find_grid(const Section& root, Draft& into) {
  if (!into.layout.fields.empty()) return;
  const auto adopt = [&](const Grid& grid) {
    const bool named = grid.dimensions.size() == 1 && !grid.dimensions[0].labels.empty() &&
                       !match_names(grid.dimensions[0].labels, into.state_axis().names()).places.empty();
    if (!into.grid && !named && !grid.dimensions.empty() && grid.cells() == into.system.model.own_states)
      into.grid = grid;
  };
  const Section table = root.table("observations");
  const bool has_operator =
      table.has("matrix") || table.has("expressions") || table.find<bool>("from_model").value_or(false);
  if (observed_grid(into) != nullptr && !has_operator) adopt(*observed_grid(into));
  for (const std::string key : {"mean", "ensemble"}) {
    if (into.grid) return;
    if (const std::optional<Grid> grid = grid_of(root.table("prior"), key, key == "ensemble")) adopt(*grid);
  }
}

void read_operator(const Section& root, Draft& into) {
  const Section table = root.table("observations");
  SelectedStates sites;
  if (table.one_of({"matrix", "expressions"}) && table.find<bool>("from_model").value_or(false)) {
    throw table.error("from_model", "cannot be given together with another operator");
  }
  if (table.has("matrix")) {
    into.system.network->observer = read_matrix(table, into, sites);
  } else if (table.has("expressions")) {
    into.system.network->observer = read_formulas(table, into, sites);
  } else if (table.find<bool>("from_model").value_or(false)) {
    if (!into.foreign_observer)
      throw table.error("from_model", "needs an external model, or a plugin with the function sutgsf_observe");
    into.system.network->observer = std::move(into.foreign_observer);
  } else {
    into.system.network->observer = read_selection(table, into, sites);
  }

  read_observed_angles(table, into);
  if (table.has("offset"))
    into.offset = expand(read_vector(table, "offset", into.observation_axis()), into.system.network->size,
                         table.path_of("offset"))
                      .held();
  for (Index j = 0; j < std::min(std::ssize(into.offset), into.observed_states.size()); ++j) {
    if (into.offset[j] != 0) into.observed_states.held()[j] = -1;
  }
  if (into.logarithmic)
    into.system.network->observer =
        make_log_operator(std::move(into.system.network->observer), std::exchange(into.offset, {}));
  if (into.logarithmic && !into.system.network->angles.empty())
    throw table.error("transform", "an angle has no logarithm");
  read_places(root, sites, into);
}

}  // namespace sutgsf
